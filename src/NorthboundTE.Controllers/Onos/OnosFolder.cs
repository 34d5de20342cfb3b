using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Onos.Wire;
using NorthboundTE.Controllers.OpenDaylight;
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
    public const string Groups = "groups.json";
    public const string Statistics = "statistics.json";

    /// <summary>While the reactive app is active, ONOS has all IPv4 sent to the controller at this priority.</summary>
    private const int ReactivePuntPriority = 5;

    private static readonly string[] RequiredFiles = [Devices, Links, Hosts];

    /// <summary>An OpenDaylight reply may be saved under any name, ours included, so the content decides.</summary>
    public static bool IsIn(string folder)
    {
        var paths = RequiredFiles.Select(name => Path.Combine(folder, name));
        return paths.Any(path => File.Exists(path) && !OdlFolder.IsReply(path));
    }

    public static Snapshot Read(string folder)
    {
        var listings = new Listings
        {
            Switches = ReadRequired<OnosDeviceList>(folder, Devices).ToSwitches(),
            Links = ReadRequired<OnosLinkList>(folder, Links).ToLinks(),
            Hosts = ReadRequired<OnosHostList>(folder, Hosts).ToHosts(),
            Ports = ReadOptional<OnosPortList>(folder, Ports)?.ToPorts() ?? [],
            Tables = ReadTables(folder),
            PortCounters = ReadOptional<OnosStatisticsList>(folder, Statistics)?.ToPortCounters() ?? [],
            Warnings = SavedWarnings.Read(folder),
        };
        var groups = ReadOptional<OnosGroupList>(folder, Groups);
        var joined = groups is null ? listings.WithUnknownGroups($"{Groups} is missing") : listings.WithGroups(groups);
        var diagnosed = OnosDiagnosis.Of(joined).WithLaggingTablesUnseen();
        var snapshot = SnapshotAssembler.Assemble(diagnosed);
        return snapshot with { Reactive = snapshot.Tables.Any(table => table.Any(ShowsReactiveForwarding)) };
    }

    private static T ReadRequired<T>(string folder, string name)
        where T : class
    {
        if (ReadOptional<T>(folder, name) is { } reply)
        {
            return reply;
        }

        var path = Path.Combine(folder, name);
        var resource = Path.GetFileNameWithoutExtension(name);
        throw new InputException($"{path} is missing. Save ONOS's reply to GET /onos/v1/{resource} there.");
    }

    private static T? ReadOptional<T>(string folder, string name)
        where T : class
    {
        using var file = OpenOrNull(folder, name);
        return file?.ReadRecord<T>(OnosJson.Format);
    }

    private static Dictionary<string, List<FlowEntry>> ReadTables(string folder)
    {
        using var file = OpenOrNull(folder, Flows);
        return file is null ? [] : OnosFlowReader.Read(file);
    }

    private static JsonSource? OpenOrNull(string folder, string name)
    {
        var path = Path.Combine(folder, name);
        return File.Exists(path) ? JsonSource.Open(path) : null;
    }

    private static bool ShowsReactiveForwarding(FlowEntry entry)
    {
        var rule = entry.Rule;
        var puntsIPv4 = rule is { Match.Value.EthType: EthTypes.IPv4, Treatment.Outputs: [ReservedPort.Controller] };
        return entry.App == Apps.OnosForwarding || (puntsIPv4 && rule.Priority == ReactivePuntPriority);
    }
}
