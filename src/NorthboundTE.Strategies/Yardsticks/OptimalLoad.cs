using Google.OrTools.LinearSolver;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Papers.Programs;

namespace NorthboundTE.Strategies.Yardsticks;

/// <summary>
/// The least utilisation of the busiest link, with flows split freely: a multi-commodity flow with a commodity for each
/// switch that has hosts. The program is kept between matrices, so that each solve starts from the last solution.
/// </summary>
internal sealed class OptimalLoad(Network network) : IDisposable
{
    /// <summary>Half as many take seconds for each matrix, and the time grows faster than the size.</summary>
    public const int MostVariables = 200_000;

    private readonly int[] _targets = [.. network.Hosts.Select(host => host.Location.Switch).Distinct()];
    private FlowProgram? _program;

    /// <summary>One for each commodity on each link.</summary>
    public long Variables => (long)_targets.Length * network.Links.Count;

    public bool IsTooLarge => Variables > MostVariables;

    /// <summary>
    /// For the flows that run now and that a path can carry. Null if the program is too large, or was not solved in
    /// time.
    /// </summary>
    public double? For(Demands demands, CancellationToken softDeadline = default)
    {
        if (IsTooLarge)
        {
            return null;
        }

        var rates = RatesBetweenSwitches(demands);
        if (rates.Count == 0)
        {
            return 0;
        }

        _program ??= new FlowProgram(network, _targets);
        var optimum = _program.Solve(rates, softDeadline);
        if (optimum is null)
        {
            // A solver that ran out of time may still be at work on this program.
            Dispose();
        }

        return optimum;
    }

    public void Dispose()
    {
        _program?.Dispose();
        _program = null;
    }

    private Dictionary<(int Source, int Target), double> RatesBetweenSwitches(Demands demands)
    {
        var rates = new Dictionary<(int Source, int Target), double>();
        foreach (var flow in demands.Flows.Where(flow => flow.Rate > 0 && flow.Terms.RunsAt(0)))
        {
            var source = network.SwitchOf(flow.Source);
            var target = network.SwitchOf(flow.Destination);
            if (source != target && network.Reaches(source, flow.Destination))
            {
                rates[(source, target)] = rates.GetValueOrDefault((source, target)) + flow.Rate;
            }
        }

        return rates;
    }

    /// <summary>
    /// The solver does no scaling, so rates are counted in shares of the largest, and capacities in a unit midway
    /// between the extremes.
    /// </summary>
    private sealed class FlowProgram : IDisposable
    {
        private readonly LinearProgram _program;
        private readonly Variable _peak;
        private readonly double _capacityUnit;

        /// <summary>What leaves a switch for a target, less what arrives, is what its own hosts send.</summary>
        private readonly Dictionary<(int Source, int Target), Constraint> _balances = [];

        public FlowProgram(Network network, int[] targets)
        {
            var capacities = network.Links.Select(link => link.Capacity).ToArray();
            _program = new LinearProgram("the optimum", integer: false, targets.Length * capacities.Length);
            _peak = _program.Quantity();
            _capacityUnit = Math.Sqrt(capacities.Min() * capacities.Max());

            foreach (var link in network.Links.Where(link => link.From.Switch != link.To.Switch))
            {
                AddLink(link, targets);
            }
        }

        public double? Solve(Dictionary<(int Source, int Target), double> rates, CancellationToken softDeadline)
        {
            var rateUnit = rates.Values.Max();
            foreach (var (ends, balance) in _balances)
            {
                var sent = rates.GetValueOrDefault(ends) / rateUnit;
                balance.SetBounds(sent, sent);
            }

            var isSolved = _program.Minimise([(_peak, 1)], softDeadline);
            return isSolved ? _peak.SolutionValue() * rateUnit / _capacityUnit : null;
        }

        public void Dispose() => _program.Dispose();

        private void AddLink(Link link, int[] targets)
        {
            var withinPeak = _program.AtMost(0);
            withinPeak.SetCoefficient(_peak, -1);
            foreach (var target in targets.Where(target => target != link.From.Switch))
            {
                var carried = _program.Quantity();
                withinPeak.SetCoefficient(carried, _capacityUnit / link.Capacity);
                BalanceAt(link.From.Switch, target).SetCoefficient(carried, 1);
                if (link.To.Switch != target)
                {
                    BalanceAt(link.To.Switch, target).SetCoefficient(carried, -1);
                }
            }
        }

        private Constraint BalanceAt(int @switch, int target)
        {
            if (!_balances.TryGetValue((@switch, target), out var balance))
            {
                balance = _program.Exactly(0);
                _balances.Add((@switch, target), balance);
            }

            return balance;
        }
    }
}
