using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// A proven floor under the busiest link. Put any price on each link: however flows are split, together they pay at
/// least what their cheapest paths cost, and the links can take in at most the peak times the price of their whole
/// capacity.
/// </summary>
internal sealed class LoadBound
{
    /// <summary>A peak within this factor of the bound has nothing left that an operator would see.</summary>
    private const double MetFactor = 1.0005;

    /// <summary>The same for a peak near zero.</summary>
    private const double MetMargin = 1e-9;

    /// <summary>The sums behind a bound may be too high by this share, for rounding.</summary>
    private const double RoundingError = 1e-12;

    /// <summary>An exponent at which the prices of a balanced load are close to the best.</summary>
    private const double ExponentForLoad = 32;

    /// <summary>Links within this share of the peak are taken to form a cut, under a load of whole flows.</summary>
    private const double CutMargin = 0.01;

    /// <summary>The same under a load that Frank and Wolfe's method has not quite evened out.</summary>
    private const double FrankWolfeCutMargin = 0.02;

    /// <summary>The method's first exponent. It grows by one each round.</summary>
    private const double FrankWolfeExponent = 8;

    /// <summary>The method stops once the bound is this share of a load that is known to be possible.</summary>
    private const double FrankWolfeGoal = 0.99;

    /// <summary>The method converges slowly, and later rounds add little.</summary>
    private const int MostRounds = 60;

    /// <summary>
    /// Links looked at in all rounds, at most. Work, not time, is rationed, so that any machine gives one plan.
    /// </summary>
    private const int MostWork = 10_000_000;

    /// <summary>Its step is the best of 1, 1/2, 1/4 and so on, so many in all.</summary>
    private const int StepsTried = 12;

    /// <summary>Smaller flows seldom decide the peak by themselves.</summary>
    private const int LargestFlowsTried = 16;

    private readonly Workload _workload;
    private readonly Graph _graph;
    private readonly TrafficToSwitch[] _traffic;

    public LoadBound(Workload workload)
    {
        _workload = workload;
        _graph = workload.Graph;
        _traffic = [.. workload.Problem.Destinations.GroupBy(host => workload.SwitchOf[host]).Select(TrafficTo)];
    }

    /// <summary>A utilisation; 1 is full.</summary>
    public double Value { get; private set; }

    /// <summary>Whether a peak is so near the bound that searching on is pointless.</summary>
    public bool IsMetBy(double peak) => peak <= (Value * MetFactor) + MetMargin;

    /// <summary>Raises the bound to what these link prices prove.</summary>
    public void Tighten(double[] prices)
    {
        var capacityPrice = prices.Zip(_graph.Capacity, (price, capacity) => price * capacity).Sum();
        if (capacityPrice <= 0)
        {
            return;
        }

        var paidByFlows = _workload.Map(_traffic, traffic => LeastPaid(traffic, prices)).Sum();
        var paidByBackground = prices.Zip(_workload.Problem.Background, (price, load) => price * load).Sum();
        var proven = (paidByFlows + paidByBackground) / capacityPrice;
        Value = Math.Max(Value, proven * (1 - RoundingError));
    }

    /// <summary>
    /// Prices only the links within <paramref name="margin"/> of the peak, and all alike: exact where they form a cut.
    /// </summary>
    public void TightenByCut(double[] load, double margin)
    {
        var threshold = _graph.PeakUtilization(load) * (1 - margin);
        var prices = _graph.Links.Select(link => load[link] / _graph.Capacity[link] >= threshold ? 1.0 : 0);
        Tighten([.. prices]);
    }

    /// <summary>
    /// A quick try with the prices that a load suggests, which is enough if that load is well balanced.
    /// </summary>
    public void TightenByLoad(double[] load)
    {
        var congestion = new Congestion(_graph, load);
        congestion.SetExponent(ExponentForLoad);
        Tighten(congestion.Prices);
        TightenByCut(load, CutMargin);
    }

    /// <summary>
    /// For when no search has left good prices behind. Balances a splittable copy of the traffic by Frank and Wolfe's
    /// method, shifting a share of every flow to its cheapest path in each round. The prices on the way approach the
    /// best there are.
    /// </summary>
    public void TightenByFrankWolfe(double[] achieved)
    {
        var load = achieved;
        var achievedPeak = _graph.PeakUtilization(achieved);
        var rounds = Math.Min(MostRounds, MostWork / (1 + (_traffic.Length * _graph.LinkCount)));
        for (var round = 0; round < rounds && !_workload.Problem.IsOutOfTime; round++)
        {
            var possiblePeak = Math.Min(achievedPeak, _graph.PeakUtilization(load));
            if (Value >= FrankWolfeGoal * possiblePeak)
            {
                break;
            }

            var congestion = new Congestion(_graph, load);
            congestion.SetExponent(FrankWolfeExponent + round);
            Tighten(congestion.Prices);
            load = BestStep(congestion, load, LoadOnCheapestPaths(congestion.Prices));
        }

        TightenByCut(load, FrankWolfeCutMargin);
    }

    /// <summary>
    /// A flow is not split, so some link of its path carries all of it, beside that link's background load.
    /// </summary>
    public void TightenByLargestFlows()
    {
        var rates = _workload.Rate;
        var largestFirst = _workload.AllFlows.Where(flow => rates[flow] > 0).OrderByDescending(flow => rates[flow]);
        foreach (var flow in largestFirst.Take(LargestFlowsTried))
        {
            var utilizations = _graph
                .Links.Select(link => (_workload.Problem.Background[link] + rates[flow]) / _graph.Capacity[link])
                .ToArray();
            Value = Math.Max(Value, LeastBottleneck(flow, utilizations) * (1 - RoundingError));
        }
    }

    /// <summary>The least that the highest of these values can be along a path of the flow.</summary>
    private double LeastBottleneck(int flow, double[] values)
    {
        var least = 0.0;
        while (_workload.Finder.Cheapest(_workload.Ingress[flow], _workload.Egress(flow), CostIfLower) is [_, ..] path)
        {
            least = path.Max(link => values[link]);
        }

        return least;

        double CostIfLower(int arrival, int link) =>
            least == 0 || values[link] < least ? values[link] : double.PositiveInfinity;
    }

    private TrafficToSwitch TrafficTo(IGrouping<int, int> hostsOfSwitch)
    {
        var entering = new double[_graph.SwitchCount];
        foreach (var flow in hostsOfSwitch.SelectMany(host => _workload.FlowsTo[host]))
        {
            entering[_workload.Ingress[flow]] += _workload.Rate[flow];
        }

        return new TrafficToSwitch(hostsOfSwitch.Key, entering);
    }

    private double LeastPaid(TrafficToSwitch traffic, double[] prices)
    {
        var distances = new PathFinder(_graph).DistancesTo(traffic.Egress, prices);
        var paid = 0.0;
        for (var ingress = 0; ingress < distances.Length; ingress++)
        {
            if (traffic.Entering[ingress] > 0)
            {
                paid += traffic.Entering[ingress] * distances[ingress];
            }
        }

        return paid;
    }

    private double[] BestStep(Congestion congestion, double[] from, double[] towards)
    {
        var shares = Enumerable.Range(0, StepsTried).Select(halvings => Math.Pow(0.5, halvings));
        var best = shares.MinBy(share => _graph.Links.Sum(link => congestion.CostOf(link, Shift(link, share))));
        return [.. _graph.Links.Select(link => from[link] + Shift(link, best))];

        double Shift(int link, double share) => share * (towards[link] - from[link]);
    }

    private double[] LoadOnCheapestPaths(double[] prices)
    {
        var ledger = new Ledger(_workload.Problem);
        var finder = new PathFinder(_graph);
        foreach (var (egress, entering) in _traffic)
        {
            finder.DistancesTo(egress, prices);
            foreach (var ingress in _graph.Switches.Where(ingress => entering[ingress] > 0))
            {
                for (var link = finder.LinkFrom(ingress); link != Graph.None; link = finder.LinkFrom(_graph.To[link]))
                {
                    ledger.AddLoad(link, entering[ingress]);
                }
            }
        }

        return ledger.Load;
    }

    /// <param name="Entering">The bit/s for this switch's hosts that enter at each switch.</param>
    private sealed record TrafficToSwitch(int Egress, double[] Entering);
}
