using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Published;

internal sealed record SndLibNode(Line Line, string Id, Coordinates? Coordinates);

/// <param name="Modules">The capacities that could be added.</param>
internal sealed record SndLibLink(Line Line, string Source, string Target, string Installed, List<string> Modules);

internal sealed record SndLibDemand(Line Line, string Source, string Target, string Value);

/// <summary>The content of an SNDlib file, native or XML. One file may hold both a network and its demands.</summary>
internal sealed class SndLib
{
    /// <summary>Null if the file states none.</summary>
    public RateUnit? Unit { get; init; }

    public IEnumerable<SndLibNode> Nodes { get; init; } = [];

    public IEnumerable<SndLibLink> Links { get; init; } = [];

    public IEnumerable<SndLibDemand> Demands { get; init; } = [];

    /// <summary>When the demands were measured, as the file spells it.</summary>
    public string? Time { get; init; }

    public void AddTo(NetworkDraft network)
    {
        var unit = Unit ?? AssumeUnit(network.Note);
        foreach (var node in Nodes)
        {
            node.Line.LocateErrors(() => network.AddSwitch(node.Id, coordinates: node.Coordinates));
        }

        var links = new List<StatedLink>();
        var linksSizedByModule = 0;
        foreach (var link in Links)
        {
            link.Line.LocateErrors(() => AddLink(link));
        }

        if (linksSizedByModule > 0)
        {
            var count = Units.Count(linksSizedByModule, "link");
            network.Note($"assumed the largest module for {count} with no installed capacity");
        }

        var isMatrix = links.Count == 0 && (Time is not null || network.SwitchCount == 0);
        if (isMatrix && Demands.Any())
        {
            throw network.Error(
                "this SNDlib file has demands but no links; give it to --demands, and its network here"
            );
        }

        network.AddCablesOrDirections(links);

        void AddLink(SndLibLink link)
        {
            double? capacity = unit.Read(link.Installed);
            if (capacity == 0)
            {
                // Most instances are design problems, in which nothing is installed yet.
                capacity = link.Modules.Max(module => (double?)unit.Read(module));
                linksSizedByModule += capacity is null ? 0 : 1;
            }

            var stated = new StatedLink(network.SwitchNamed(link.Source), network.SwitchNamed(link.Target), capacity);
            links.Add(stated.HasTooLowCapacity ? throw new InputException(StatedLink.CapacityTooLow) : stated);
        }
    }

    public void AddTo(FlowList flows)
    {
        var unit = flows.ChooseUnit(Unit) ?? AssumeUnit(flows.Warn);
        flows.Time = Time;
        foreach (var (line, source, target, value) in Demands)
        {
            line.LocateErrors(() => flows.AddEntry(flows.Ends.Find(source), flows.Ends.Find(target), unit.Read(value)));
        }
    }

    private static RateUnit AssumeUnit(Action<string> note)
    {
        note("states no unit; assumed Mbit/s");
        return RateUnit.Megabits;
    }
}
