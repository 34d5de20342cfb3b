using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>
/// Our solver for HiFi's WEI-A. It controls every flow, with the fullest table as empty as it can find, whether or not
/// that fits. Hosts take turns to make their cheapest <see cref="ControlPointChoice"/>, while an entry's price grows
/// exponentially with how full its table is, and more steeply each round.
/// </summary>
internal sealed class PricedControlPoints : ISolver<ControlPointProblem, RoutingState>
{
    /// <summary>
    /// One for each round. Rising slowly lets hosts make way for each other before only the fullest table counts.
    /// </summary>
    private static readonly double[] Exponents = [4, 8, 16, 32, 64, 96, 128, 192];

    public RoutingState Solve(ControlPointProblem problem)
    {
        var workload = problem.Routes.Workload;
        var prices = new EntryPrices(workload, problem.Trees);
        var best = prices.ChooseAll(Exponents[0]);
        foreach (var exponent in Exponents.Skip(1))
        {
            if (workload.Problem.IsOutOfTime)
            {
                break;
            }

            var round = prices.ChooseAll(exponent);
            if (round.Score.CompareTo(best.Score) < 0)
            {
                best = round;
            }
        }

        return RoutingState.Placing(problem.Routes, destination =>
            best.Defaults.GetValueOrDefault(destination) ?? new DefaultRoutes(workload.Graph.SwitchCount)
        );
    }

    /// <param name="Score">The less, the better.</param>
    private sealed record Round(Dictionary<int, DefaultRoutes> Defaults, (double PeakFill, int Entries) Score);

    private sealed class EntryPrices
    {
        /// <summary>Keeps empty tables from dividing by zero.</summary>
        private const double LeastPeak = 1e-9;

        /// <summary>Fills that agree to so many digits are the same, but for rounding.</summary>
        private const int FillDigits = 9;

        /// <summary>The weight of a linear term, which keeps tables far below the peak from wasting entries.</summary>
        private const double LinearWeight = 0.02;

        /// <summary>
        /// Above this power of e the price goes on in a straight line, so that a large step neither overflows nor
        /// drowns the rest in rounding.
        /// </summary>
        private const double LargestPower = 12;

        private readonly FlowTree[] _trees;
        private readonly Ledger _ledger;
        private readonly int[] _tableSizes;
        private readonly int[] _switchesInUse;
        private readonly int[][] _entriesByNode;
        private double _peak;
        private double _exponent;
        private int _pricedSwitch;
        private double _presentPower;
        private double _presentPrice;

        public EntryPrices(Workload workload, FlowTree[] trees)
        {
            _trees = trees;
            _ledger = new Ledger(workload.Problem);
            _tableSizes = [.. workload.Problem.Network.Switches.Select(@switch => @switch.TableSize)];
            _switchesInUse = [.. trees.SelectMany(tree => tree.Nodes).Select(node => node.Switch).Distinct()];
            _entriesByNode = [.. trees.Select(tree => new int[tree.Nodes.Length])];

            // The first round aims at an entry for each flow, evenly spread.
            var taken = _switchesInUse.Sum(@switch => _ledger.Fill(@switch) * _tableSizes[@switch]);
            var size = _switchesInUse.Sum(@switch => (double)_tableSizes[@switch]);
            _peak = Math.Max(LeastPeak, (taken + workload.Count) / size);
        }

        public Round ChooseAll(double exponent)
        {
            _exponent = exponent;
            var chosen = new Dictionary<int, DefaultRoutes>();
            for (var index = 0; index < _trees.Length; index++)
            {
                var tree = _trees[index];
                var defaults = new DefaultRoutes(_tableSizes.Length);
                Book(index, -1);
                _entriesByNode[index] = new ControlPointChoice(tree, Cost).WriteTo(defaults, mustControl: true);
                Book(index, +1);
                chosen[tree.Destination] = defaults;
            }

            _peak = Math.Max(LeastPeak, _switchesInUse.Select(_ledger.Fill).DefaultIfEmpty().Max());
            return new Round(chosen, (Math.Round(_peak, FillDigits), _ledger.TotalEntries));
        }

        private static double PriceAt(double power) =>
            power < LargestPower ? Math.Exp(power) : Math.Exp(LargestPower) * (power - (LargestPower - 1));

        private void Book(int tree, int sign)
        {
            var nodes = _trees[tree].Nodes;
            for (var node = 0; node < nodes.Length; node++)
            {
                _ledger.AddEntries(nodes[node].Switch, sign * _entriesByNode[tree][node]);
            }

            _pricedSwitch = Graph.None;
        }

        private double Cost(int @switch, int entries)
        {
            // One switch is asked about many times in a row.
            if (@switch != _pricedSwitch)
            {
                _pricedSwitch = @switch;
                _presentPower = _exponent * ((_ledger.Fill(@switch) / _peak) - 1);
                _presentPrice = PriceAt(_presentPower);
            }

            var step = _exponent * entries / _tableSizes[@switch] / _peak;
            return PriceAt(_presentPower + step) - _presentPrice + (LinearWeight * step);
        }
    }
}
