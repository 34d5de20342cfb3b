using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Formats.Sampling;

/// <summary>
/// Joins sampled flows to counted ones. A sampled flow's bytes are already somewhere in the counters: in its own rule,
/// in the rule of a wider flow or, if only wildcards carry it, in the background load of the links on its way.
/// </summary>
internal sealed class SampledTraffic
{
    private readonly List<Flow> _flows;
    private readonly double[] _background;
    private readonly ILookup<(int Source, int Destination), int> _countedFlowsOfPair;
    private readonly Dataplane _dataplane;

    private SampledTraffic(Demands counted, Snapshot snapshot)
    {
        _flows = [.. counted.Flows];
        _background = [.. counted.Background];
        _countedFlowsOfPair = Enumerable.Range(0, _flows.Count).ToLookup(index => PairOf(_flows[index]));
        _dataplane = new Dataplane(snapshot);
    }

    public static Demands Merge(Demands counted, Demands sampled, Snapshot snapshot)
    {
        var traffic = new SampledTraffic(counted, snapshot);
        foreach (var flow in sampled.Flows)
        {
            traffic.Add(flow);
        }

        return counted with
        {
            Flows = traffic._flows,
            Background = traffic._background,
            Warnings = [.. counted.Warnings, .. sampled.Warnings],
        };
    }

    private static (int Source, int Destination) PairOf(Flow flow) => (flow.Source, flow.Destination);

    private void Add(Flow sampled)
    {
        if (NarrowestCountedFlowCovering(sampled) is not { } index)
        {
            _flows.Add(sampled);
            SubtractFromBackground(sampled);
            return;
        }

        var counted = _flows[index];
        if (!counted.Key.Equals(sampled.Key))
        {
            _flows.Add(sampled);
            _flows[index] = counted with { Rate = Math.Max(0, counted.Rate - sampled.Rate) };
            return;
        }

        // A counter that moved is exact, which a sample is not.
        if (counted.Activity != Activity.Active)
        {
            _flows[index] = sampled;
        }
    }

    private int? NarrowestCountedFlowCovering(Flow sampled)
    {
        var covering =
            from index in _countedFlowsOfPair[PairOf(sampled)]
            where _flows[index].Key.Covers(sampled.Key)
            orderby Priorities.OfFlow(_flows[index].Key) descending
            select (int?)index;
        return covering.FirstOrDefault();
    }

    private void SubtractFromBackground(Flow sampled)
    {
        if (_background.Length == 0)
        {
            return;
        }

        foreach (var link in _dataplane.Walk(sampled).Links())
        {
            _background[link] = Math.Max(0, _background[link] - sampled.Rate);
        }
    }
}
