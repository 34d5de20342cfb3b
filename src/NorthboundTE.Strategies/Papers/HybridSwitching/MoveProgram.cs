using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.HybridSwitching;

/// <summary>What the program's constraints charge, as shares of the present peak.</summary>
/// <param name="Links">For one bit/s on each link.</param>
/// <param name="Entries">For one entry on each switch.</param>
/// <param name="Flows">For giving up the moves that a flow makes already.</param>
internal sealed record Prices(double[] Links, double[] Entries, Dictionary<int, double> Flows);

/// <param name="Peak">As a share of the present peak.</param>
/// <param name="SpreadPrices">The same prices, except that links near the peak have a share of them too.</param>
internal sealed record MoveSolution(double Peak, SplitFlow[] Flows, Prices Prices, Prices SpreadPrices);

/// <summary>
/// The relaxed equation 2, over the paths added so far. A variable is the share of a flow that leaves its present path
/// for another, so a flow with no variable stays.
/// </summary>
internal sealed class MoveProgram : IDisposable
{
    /// <summary>
    /// What it is worth, as a share of the peak, that all flows stay. Without it they would move for nothing.
    /// </summary>
    private const double StayingBonus = 1e-4;

    /// <summary>Lifts the cost of one move above the solver's tolerances.</summary>
    private const double ObjectiveScale = 1e4;

    /// <summary>Among spread prices, a link 5% below the peak costs about a third of one at the peak.</summary>
    private const double Sharpness = 20;

    private readonly RoutingState _state;
    private readonly LinearProgram _program = new("the routing program", integer: false, variables: 0);
    private readonly double[] _loadAtPeak;
    private readonly Variable _peak;
    private readonly Constraint[] _links;
    private readonly Constraint[] _tables;
    private readonly Queue<Constraint> _unusedRows;
    private readonly SortedDictionary<int, MovingFlow> _flows = [];
    private readonly List<(Variable Variable, double Cost)> _newCosts = [];

    /// <param name="mostFlows">The number of flows that may be given paths.</param>
    public MoveProgram(RoutingState state, int mostFlows)
    {
        var graph = state.Workload.Graph;
        var ledger = state.Ledger;
        var presentPeak = ledger.PeakUtilization;
        _state = state;
        MoveCost = StayingBonus / mostFlows;
        _loadAtPeak = Array.ConvertAll(graph.Capacity, capacity => capacity * presentPeak);
        _peak = _program.Quantity();
        _newCosts.Add((_peak, ObjectiveScale));
        _tables = [.. graph.Switches.Select(@switch => _program.AtMost(ledger.Spare(@switch)))];
        _links = [.. graph.Links.Select(link => _program.AtMost(-ledger.Load[link] / _loadAtPeak[link]))];
        foreach (var constraint in _links)
        {
            constraint.SetCoefficient(_peak, -1);
        }

        // The solver resumes from its last solution only if no row has been added, so the flows' rows are made now.
        _unusedRows = new Queue<Constraint>(Enumerable.Range(0, mostFlows).Select(_ => _program.AtMost(1)));
    }

    /// <summary>What it costs to move one flow, as a share of the present peak.</summary>
    public double MoveCost { get; }

    /// <summary>The simplex iterations of all solves so far.</summary>
    public long Iterations { get; private set; }

    public bool Has(int flow, int[] path) =>
        _flows.TryGetValue(flow, out var moving)
            ? moving.Paths.Exists(known => known.SequenceEqual(path))
            : _state.PathOf(flow).SequenceEqual(path);

    public void Add(PathOffer[] offers)
    {
        foreach (var (flow, path, _) in offers)
        {
            if (!_flows.TryGetValue(flow, out var moving))
            {
                moving = new MovingFlow(_unusedRows.Dequeue(), [_state.PathOf(flow)], []);
                _flows[flow] = moving;
            }

            var share = _program.Quantity();
            moving.Paths.Add(path);
            moving.Shares.Add(share);
            moving.Row.SetCoefficient(share, 1);
            Book(share, flow, path, +1);
            Book(share, flow, moving.Paths[0], -1);
            _newCosts.Add((share, ObjectiveScale * MoveCost));
        }
    }

    /// <summary>Null if it was not solved in time.</summary>
    public MoveSolution? Solve()
    {
        var isSolved = _program.Minimise(_newCosts, _state.Problem.SoftDeadline);
        _newCosts.Clear();
        if (!isSolved)
        {
            return null;
        }

        Iterations += _program.Iterations;
        var flows = _flows.Select(flow => flow.Value.Solution(flow.Key)).ToArray();
        var prices = new Prices(
            [.. _links.Select((row, link) => PriceOf(row) / _loadAtPeak[link])],
            [.. _tables.Select(PriceOf)],
            _flows.ToDictionary(flow => flow.Key, flow => PriceOf(flow.Value.Row))
        );
        var peak = _peak.SolutionValue();
        return new MoveSolution(peak, flows, prices, prices with { Links = SpreadLinkPrices(flows, peak) });
    }

    public void Dispose() => _program.Dispose();

    private static double PriceOf(Constraint row) => Math.Max(0, -row.DualValue() / ObjectiveScale);

    private static void AddTerm(Constraint row, Variable variable, double coefficient) =>
        row.SetCoefficient(variable, row.GetCoefficient(variable) + coefficient);

    private void Book(Variable share, int flow, int[] path, int sign)
    {
        foreach (var link in path)
        {
            AddTerm(_links[link], share, sign * _state.Workload.Weight[flow] / _loadAtPeak[link]);
        }

        foreach (var @switch in _state.RulesFor(flow, path))
        {
            AddTerm(_tables[@switch], share, sign);
        }
    }

    private double[] SpreadLinkPrices(SplitFlow[] flows, double peak)
    {
        var ledger = _state.Ledger.Copy();
        foreach (var (flow, paths, shares) in flows)
        {
            var weight = _state.Workload.Weight[flow];
            ledger.AddLoad(paths[0], -weight);
            foreach (var (path, share) in paths.Zip(shares))
            {
                ledger.AddLoad(path, share * weight);
            }
        }

        var sharesOfPeak = ledger.Load.Zip(_loadAtPeak, (load, atPeak) => load / atPeak / peak);
        var heat = sharesOfPeak.Select(share => Math.Exp(Sharpness * (share - 1))).ToArray();
        var total = heat.Sum();
        return [.. heat.Zip(_loadAtPeak, (ofLink, atPeak) => ofLink / total / atPeak)];
    }

    /// <param name="Row">Keeps the shares that move within the whole flow.</param>
    /// <param name="Paths">The present path comes first.</param>
    /// <param name="Shares">One for each path but the first.</param>
    private sealed record MovingFlow(Constraint Row, List<int[]> Paths, List<Variable> Shares)
    {
        public SplitFlow Solution(int flow)
        {
            var moving = Shares.ConvertAll(share => share.SolutionValue());
            return new SplitFlow(flow, [.. Paths], [1 - moving.Sum(), .. moving]);
        }
    }
}
