using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Passes.Delegation.Surveying;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>
/// Which detours should be in force in each period, so that all tables fit at the least cost? Period 0 is now.
/// </summary>
internal sealed class DelegationProblem
{
    private readonly Problem _problem;
    private readonly IReadOnlyList<Survey> _surveys;
    private readonly IReadOnlySet<Detour> _installed;
    private readonly Ledger[] _undelegated;
    private readonly Dictionary<int, int[]> _backflowsByOrigin;

    public DelegationProblem(Problem problem, IReadOnlyList<Survey> surveys, IReadOnlySet<Detour> installed)
        : this(problem, surveys, installed, installed.Select(detour => detour.Origin)) { }

    /// <param name="otherOrigins">The switches that may delegate beside the bottlenecks.</param>
    private DelegationProblem(
        Problem problem,
        IReadOnlyList<Survey> surveys,
        IReadOnlySet<Detour> installed,
        IEnumerable<int> otherOrigins
    )
    {
        _problem = problem;
        _surveys = surveys;
        _installed = installed;
        _undelegated = [.. surveys.Select(LedgerOf)];
        Bottlenecks =
        [
            .. problem.Graph.Switches.Where(@switch => _undelegated.Any(ledger => ledger.Spare(@switch) < 0)),
        ];
        UnknownUnicastSwitch = Bottlenecks.DefaultIfEmpty().MaxBy(@switch => Network.LinksFrom(@switch).Length);
        Costs = new DelegationCosts(problem.Settings.Delegation, problem.ReportsNewFlows);

        var origins = Bottlenecks
            .Union(otherOrigins)
            .Where(@switch => Network.Switches[@switch].Writable)
            .Order()
            .ToArray();
        _backflowsByOrigin = origins.ToDictionary(
            origin => origin,
            origin => surveys.Select(survey => survey.BackflowsOf(origin)).ToArray()
        );
        Options = [.. origins.SelectMany(DetoursFrom).Select(OptionOf).OfType<DetourOption>()];
    }

    public Network Network => _problem.Network;

    public Graph Graph => _problem.Graph;

    public CancellationToken SoftDeadline => _problem.SoftDeadline;

    public bool IsOutOfTime => _problem.IsOutOfTime;

    public int Periods => _surveys.Count;

    /// <summary>The switches that would overflow in some period.</summary>
    public IReadOnlyList<int> Bottlenecks { get; }

    /// <summary>
    /// The one switch whose detours admit packets for hosts that we do not know. See <see cref="Misses"/>.
    /// </summary>
    public int UnknownUnicastSwitch { get; }

    public IReadOnlyList<DetourOption> Options { get; }

    public IReadOnlyList<DetourOption> Installed => [.. Options.Where(option => option.IsInstalled)];

    public DelegationCosts Costs { get; }

    /// <summary>The entries and load of a period with nothing delegated. Copy it to change it.</summary>
    public Ledger Undelegated(int period) => _undelegated[period];

    /// <summary>The entries that a switch sets aside once it delegates anything.</summary>
    public int Backflows(int period, int @switch) =>
        _backflowsByOrigin.TryGetValue(@switch, out var known) ? known[period] : _surveys[period].BackflowsOf(@switch);

    /// <summary>The problem in which the bottlenecks' neighbours may delegate too, to make room.</summary>
    public DelegationProblem WithNeighboursDelegating()
    {
        var neighbours = Bottlenecks.SelectMany(CablesOf).Select(cable => cable.Far.Switch);
        return new DelegationProblem(_problem, _surveys, _installed, _backflowsByOrigin.Keys.Concat(neighbours));
    }

    public DelegationProblem WithInstalled(IEnumerable<DetourOption> options) =>
        new(_problem, _surveys, options.Select(option => option.Detour).ToHashSet());

    /// <summary>Every detour that a switch could think of, safe or not.</summary>
    public IEnumerable<Detour> DetoursFrom(int origin) =>
        from ingress in _surveys.SelectMany(survey => survey.IngressesOf(origin)).Distinct()
        orderby ingress.Port
        from slice in Slice.Quarters.Prepend(Slice.Whole)
        from cable in CablesOf(origin)
        select new Detour(new Template(ingress, slice), cable);

    // A link that is overloaded already is booked as just full: it has no room for detours, and is not theirs to
    // relieve.
    private Ledger LedgerOf(Survey survey)
    {
        var ledger = Ledger.Of(_problem, survey.Rules);
        foreach (var link in Graph.Links)
        {
            var load = Math.Min(survey.Load[link], Graph.Capacity[link]);
            ledger.AddLoad(link, load - ledger.Load[link]);
        }

        return ledger;
    }

    private IEnumerable<Cable> CablesOf(int @switch)
    {
        var ports = Network.LinksFrom(@switch).ToArray().Select(link => Network.Links[link].From);
        return ports.Select(port => Cable.At(Network, port)).OfType<Cable>();
    }

    /// <summary>Null for a detour that is not safe now, or never frees an entry.</summary>
    private DetourOption? OptionOf(Detour detour)
    {
        var footprints = new List<Footprint>();
        foreach (var survey in _surveys)
        {
            if (survey.FootprintOf(detour, detour.Origin == UnknownUnicastSwitch) is not { } footprint)
            {
                break;
            }

            footprints.Add(footprint);
        }

        var freesEntries = footprints.Exists(footprint => footprint.Freed > 0);
        return freesEntries ? new DetourOption(detour, [.. footprints], _installed.Contains(detour)) : null;
    }
}
