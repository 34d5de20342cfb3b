using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Tells the operator why links stay overloaded, and why the busiest stays above its bound.</summary>
internal sealed class LoadReview(Draft draft, Snapshot desired, Figures figures)
{
    /// <summary>More would not be read, and mostly share one cause.</summary>
    private const int MostLinksNamed = 5;

    /// <summary>A link exactly at its capacity must not count as overloaded for a rounding error.</summary>
    private const double Full = 1 + 1e-9;

    /// <summary>A peak within this factor of the bound needs no explanation.</summary>
    private const double CloseToBound = 1.05;

    /// <summary>Nor does a gap that the plan shows as no difference at all.</summary>
    private const double LeastGap = 0.001;

    private readonly Problem _problem = draft.Problem;
    private readonly Network _network = draft.Problem.Network;
    private Dataplane? _dataplane;

    public IEnumerable<string> Warnings()
    {
        var overloaded = _problem
            .Graph.Links.Where(link => figures.Utilizations[link] > Full)
            .OrderByDescending(link => figures.Utilizations[link])
            .ToArray();
        foreach (var link in overloaded.Take(MostLinksNamed))
        {
            var utilization = figures.Utilizations[link];
            yield return $"{_network.DescribeLink(link)} is overloaded, at {utilization:0.#%}, as {CauseOn(link)}";
        }

        if (overloaded.Length > MostLinksNamed)
        {
            var others = overloaded.Length - MostLinksNamed;
            yield return Phrases.Count(others, "more link is overloaded", "more links are overloaded");
        }
    }

    /// <summary>Says what may keep the busiest link above its bound: limits on paths, or one large flow.</summary>
    public IEnumerable<string> Notes()
    {
        if (
            draft.LoadBound is not { } bound
            || figures.BusiestLink is not { } link
            || figures.MaxUtilization <= Math.Max(CloseToBound * bound, bound + LeastGap)
        )
        {
            yield break;
        }

        if (_problem.Flows.Any(flow => flow.Terms.HasBounds))
        {
            yield return "the load bound heeds no limit on delay, loss or hops, so it may be out of reach";
        }
        else if (LargestOn(link) is { } flow && ShareOf(flow, link) >= figures.MaxUtilization - bound)
        {
            yield return $"flow {flow.Describe(_network)} alone takes {ShareOf(flow, link):0.#%} of the busiest link, "
                + "more than the gap to the bound; no flow is split, so the bound may be out of reach";
        }
    }

    private string CauseOn(int link)
    {
        var flows = FlowsOn(link).ToArray();
        if (flows.MaxBy(flow => flow.Rate) is { } largest && ShareOf(largest, link) > Full)
        {
            return $"flow {largest.Describe(_network)} alone is more than it carries, and no flow is split";
        }

        if (draft.LoadBound > Full)
        {
            return "the traffic is more than the network carries: "
                + $"no routing gets the busiest link below {draft.LoadBound:0.#%}";
        }

        var held = _problem.Flows.Where((_, index) => _problem.FixedPaths[index] is { } path && path.Contains(link));
        if (_problem.Background[link] + held.Sum(flow => flow.Rate) > Full * _network.Links[link].Capacity)
        {
            return "waypoints, other apps' rules or traffic that no rule counts hold that load on it";
        }

        return CauseInPlanning(flows);
    }

    private string CauseInPlanning(Flow[] flows)
    {
        var settings = _problem.Settings;
        if (Catalogue.Baselines.Contains(Catalogue.Named(settings.Strategy)))
        {
            return $"the strategy {settings.Strategy} does not balance load";
        }

        if (_problem.IsOutOfTime)
        {
            return "time ran out before a better balance was found; try a longer --time-limit";
        }

        var full = _problem.Graph.Switches.FirstOrDefault(IsFull, Graph.None);
        if (full != Graph.None)
        {
            var counters = settings.Control.Count > 0 ? " beside the flows that must be controlled" : "";
            return $"tables such as {_network.Switches[full].Name}'s have no room to move more flows{counters}";
        }

        if (flows.Any(flow => flow.Terms.HasBounds))
        {
            return "no better balance was found within its flows' bounds";
        }

        return _problem.Installed.Rules.Count > 0
            ? "no balance of whole flows was found that gains min-gain"
            : "no better balance of whole flows was found";
    }

    private bool IsFull(int @switch) =>
        _problem.Room[@switch] > 0 && draft.Rules[@switch].Count >= _problem.Room[@switch];

    private double ShareOf(Flow flow, int link) => flow.Rate / _network.Links[link].Capacity;

    private Flow? LargestOn(int link) => FlowsOn(link).FirstOrDefault();

    /// <summary>The largest come first.</summary>
    private IEnumerable<Flow> FlowsOn(int link)
    {
        var dataplane = _dataplane ??= new Dataplane(desired);
        var journey = new Journey();
        var running = draft.Demands.Flows.Where(flow => flow.Terms.RunsAt(0)).OrderByDescending(flow => flow.Rate);
        return running.Where(flow => dataplane.Walk(flow, journey).Hops.Exists(hop => hop.Link == link));
    }
}
