using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Reads a folder of saved ONOS replies.</summary>
internal static class OnosFolder
{
    public const string Devices = "devices.json";
    public const string Ports = "ports.json";
    public const string Links = "links.json";
    public const string Hosts = "hosts.json";
    public const string Flows = "flows.json";
    public const string Statistics = "statistics.json";

    /// <summary>An OpenDaylight reply may be saved under any name, ours included, so the content has the last word.</summary>
    public static bool IsIn(string folder) =>
        new[] { Devices, Links, Hosts }
            .Select(name => Path.Combine(folder, name))
            .Any(path => File.Exists(path) && !OpenDaylight.OdlFolder.IsReply(path));

    public static Snapshot Read(string folder)
    {
        T? Optional<T>(string name, Func<JsonSource, T> read)
        {
            var path = Path.Combine(folder, name);
            using var reply = File.Exists(path) ? JsonSource.Open(path) : null;
            return reply is null ? default : read(reply);
        }

        T Required<T>(string name, Func<JsonSource, T> read) =>
            Optional(name, read)
            ?? throw new InputException(
                $"{Path.Combine(folder, name)} is missing. Save ONOS's reply to GET /onos/v1/{Path.GetFileNameWithoutExtension(name)} there."
            );

        var listings = new Listings
        {
            Switches = Required(Devices, OnosTopology.Devices),
            Links = Required(Links, OnosTopology.Links),
            Hosts = Required(Hosts, OnosTopology.Hosts),
            Ports = Optional(Ports, OnosTopology.Ports) ?? [],
            Tables = Optional(Flows, OnosFlowReader.Read) ?? [],
            PortCounters = Optional(Statistics, OnosTopology.PortCounters) ?? [],
            Warnings = Optional(SavedWarnings.FileName, SavedWarnings.Read) ?? [],
        };
        var snapshot = SnapshotAssembler.Assemble(OnosDiagnosis.Of(listings).WithLaggingTablesUnseen());
        return snapshot with { Reactive = snapshot.Tables.Any(table => table.Any(ShowsReactiveForwarding)) };
    }

    /// <summary>While it is active, the reactive app has the controller ask for all IPv4 at priority 5.</summary>
    private static bool ShowsReactiveForwarding(FlowEntry entry) =>
        entry.App == Apps.OnosForwarding
        || entry.Rule
            is { Priority: 5, Match.Value.EthType: EthTypes.IPv4, Treatment.Outputs: [ReservedPort.Controller] };
}
