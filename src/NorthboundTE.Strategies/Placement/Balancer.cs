using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Programs;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Placement;

/// <summary>
/// The load balancing that strategies share, and the rule that keeps them quiet: start from what is installed,
/// and leave it alone unless moving gains <see cref="PlanSettings.MinGain"/>.
/// </summary>
internal abstract class Balancer
{
    /// <summary>The utilisation above which relieving a link matters more than counting flows.</summary>
    private const double Congested = 0.7;

    /// <summary>The share by which a measured load may be off. A gain within it would only chase the noise.</summary>
    private const double Noise = 0.02;

    protected Balancer(Problem problem)
    {
        Workload = new Workload(problem);
        Recollection = new Recollection(Workload);
        Bound = new LoadBound(Workload);
    }

    protected Workload Workload { get; }

    protected Recollection Recollection { get; }

    protected LoadBound Bound { get; }

    protected Problem Problem => Workload.Problem;

    protected PlanSettings Settings => Problem.Settings;

    protected List<string> Notes { get; } = [];

    /// <summary>Turns routes into rules that fit, sending rerouted flows back to their trees if need be.</summary>
    protected abstract Layout Place(Routes routes);

    /// <summary>Moves single flows.</summary>
    protected abstract void Reroute(Layout layout);

    /// <summary>What a better balance must not cost: the more, the worse.</summary>
    protected virtual int Shortfall(Layout layout) => 0;

    protected Layout Balance()
    {
        var searches = Settings.Solver == SolverChoice.Default;
        var start = TreeBuilder.Resume(Workload, Recollection, searches ? TreeShape.Free : TreeShape.Shortest);
        var fresh = Recollection.IsEmpty;
        var reshapes = searches && (fresh || !Problem.HasHiddenTraffic);
        if (fresh)
        {
            var reshaped = reshapes ? Attempt(TreeSearch.Improve(start, Bound, frugal: false)) : Attempt(start.Copy());
            return reshaped.Fits && Shortfall(reshaped) == 0
                ? reshaped
                : Better(Better(Place(start.Copy()), reshapes ? Attempt(start) : reshaped, 0), reshaped, 0);
        }

        var best = Place(start.Copy());
        TightenBound(best.Routes.Load());

        // Where new flows are reported, a changed tree shifts many flows' rules, so single flows are tried first.
        if (MayGain(best) && (Problem.ReportsNewFlows || !reshapes))
        {
            best = Better(best, Attempt(start.Copy()), WorthMoving(best));
        }

        if (MayGain(best) && reshapes)
        {
            var reshaped = Attempt(TreeSearch.Improve(start, Bound, frugal: true));
            best = Better(
                best,
                reshaped.Fits || Problem.ReportsNewFlows ? reshaped : Attempt(start),
                WorthMoving(best)
            );
        }

        return best;
    }

    protected Proposal Propose(Layout layout)
    {
        if (layout.Routes.Load() is var load && Workload.Graph.Peak(load) > 1.02 * Bound.Value)
        {
            Bound.Pursue(load);
        }

        return new Proposal(layout.ToRules())
        {
            LoadBound = Bound.Value,
            MayImprove = MayGain(layout) || Shortfall(layout) > 0,
            Notes = [.. Notes.Distinct()],
        };
    }

    /// <summary>The papers' way: the relaxed program with randomised rounding, or the integer program itself.</summary>
    protected void RerouteByProgram(Layout layout, int flowLimit, bool keepControlled)
    {
        var program = new PathProgram(layout, flowLimit, Settings.Solver == SolverChoice.Exact);
        Notes.AddRange(program.Apply(keepControlled));
    }

    /// <summary>Sends the smallest rerouted flows back to their trees until the tables fit.</summary>
    protected Layout Shed(Layout layout)
    {
        var rerouted = Enumerable
            .Range(0, layout.Fits ? 0 : Workload.Count)
            .Where(layout.Routes.IsRerouted)
            .OrderBy(flow => Workload.Weight[flow]);
        foreach (
            var flow in rerouted.Where(flow =>
                layout.RulesFor(flow, layout.Routes.PathOf(flow)).Exists(at => layout.Spare(at) < 0)
            )
        )
        {
            layout.Release(flow);
            layout.Route(flow, layout.Routes.TreePath(Workload.Destination[flow], Workload.Ingress[flow]));
        }

        return layout;
    }

    private void TightenBound(double[] load)
    {
        var congestion = new Congestion(Workload.Graph, load);
        congestion.Focus(32);
        Bound.Tighten(congestion.Prices);
        Bound.TightenByCut(load, 0.01);
    }

    private double WorthMoving(Layout layout) =>
        Settings.MinGain + (Problem.IsMeasured ? Noise * layout.Routes.Peak() : 0);

    private bool MayGain(Layout layout) =>
        layout.Routes.Peak() - Bound.Value >= WorthMoving(layout) && !Problem.Hurry.IsCancellationRequested;

    private Layout Attempt(Routes routes)
    {
        var layout = Place(routes);
        if (layout.Fits)
        {
            Reroute(layout);
        }

        return layout;
    }

    private Layout Better(Layout incumbent, Layout challenger, double minGain)
    {
        if (incumbent.Fits != challenger.Fits)
        {
            return incumbent.Fits ? incumbent : challenger;
        }

        if ((Shortfall(incumbent) == 0) != (Shortfall(challenger) == 0))
        {
            return Shortfall(incumbent) == 0 ? incumbent : challenger;
        }

        // Once some flows go uncounted anyway, a real gain on a congested link is worth a few more.
        var needed =
            Shortfall(challenger) <= Shortfall(incumbent) ? minGain
            : incumbent.Routes.Peak() > Congested ? Math.Max(minGain, Settings.MinGain)
            : double.PositiveInfinity;
        return incumbent.Routes.Peak() - challenger.Routes.Peak() >= Math.Max(needed, 1e-9) ? challenger : incumbent;
    }
}
