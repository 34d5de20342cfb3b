using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Delegation.Covers;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>The numbers that a solver chooses by: what is spare on each switch and link in each period, and the options. Period 0 is now.</summary>
internal sealed class Outlook
{
    private readonly Problem _problem;
    private readonly IReadOnlyList<Survey> _surveys;
    private readonly IReadOnlySet<Detour> _installed;
    private readonly Dictionary<int, int[]> _backflows;

    public Outlook(Problem problem, IReadOnlyList<Survey> surveys, IReadOnlySet<Detour> installed)
        : this(problem, surveys, installed, installed.Select(detour => detour.Origin)) { }

    private Outlook(
        Problem problem,
        IReadOnlyList<Survey> surveys,
        IReadOnlySet<Detour> installed,
        IEnumerable<int> otherOrigins
    )
    {
        (_problem, _surveys, _installed) = (problem, surveys, installed);
        Spare =
        [
            .. surveys.Select(survey => problem.Room.Select((room, at) => room - survey.Rules[at].Count).ToArray()),
        ];
        Headroom =
        [
            .. surveys.Select(survey =>
                Network.Links.Select((link, index) => Math.Max(0, link.Capacity - survey.Load[index])).ToArray()
            ),
        ];
        Bottlenecks = [.. Enumerable.Range(0, problem.Room.Count).Where(at => Spare.Any(spare => spare[at] < 0))];
        Doorkeeper = Bottlenecks.DefaultIfEmpty().MaxBy(at => Network.LinksFrom(at).Length);
        Costs = new Costs(problem.Settings.Delegation, problem.ReportsNewFlows);

        int[] origins = [.. Bottlenecks.Union(otherOrigins).Where(at => Network.Switches[at].Writable).Order()];
        _backflows = origins.ToDictionary(at => at, at => surveys.Select(survey => survey.BackflowsOf(at)).ToArray());
        Options = [.. origins.SelectMany(DetoursFrom).Select(OptionOf).OfType<Option>()];
    }

    public Network Network => _problem.Network;

    public CancellationToken Hurry => _problem.Hurry;

    public int Periods => _surveys.Count;

    /// <summary>Entries by period and switch, with nothing delegated; negative where a table would overflow.</summary>
    public IReadOnlyList<int[]> Spare { get; }

    /// <summary>Bit/s by period and link, with nothing delegated.</summary>
    public IReadOnlyList<double[]> Headroom { get; }

    /// <summary>The switches that would overflow in some period.</summary>
    public IReadOnlyList<int> Bottlenecks { get; }

    /// <summary>The one switch whose detours admit packets for hosts that we do not know. See <see cref="Misses"/>.</summary>
    public int Doorkeeper { get; }

    public IReadOnlyList<Option> Options { get; }

    public IReadOnlyList<Option> Installed => [.. Options.Where(option => option.IsInstalled)];

    public Costs Costs { get; }

    /// <summary>The entries that a switch sets aside once it delegates anything.</summary>
    public int Backflows(int period, int @switch) =>
        _backflows.TryGetValue(@switch, out var known) ? known[period] : _surveys[period].BackflowsOf(@switch);

    /// <summary>The bottlenecks' neighbours may delegate too, to make room.</summary>
    public Outlook Widened() =>
        new(
            _problem,
            _surveys,
            _installed,
            _backflows.Keys.Concat(Bottlenecks.SelectMany(CablesOf).Select(cable => cable.Far.Switch))
        );

    public Outlook After(IEnumerable<Option> installed) =>
        new(_problem, _surveys, installed.Select(option => option.Detour).ToHashSet());

    /// <summary>Every detour that a switch could think of, safe or not.</summary>
    public IEnumerable<Detour> DetoursFrom(int origin) =>
        from ingress in _surveys
            .SelectMany(survey => survey.IngressesOf(origin))
            .Distinct()
            .OrderBy(ingress => ingress.Port)
        from slice in Slice.Quarters.Prepend(Slice.Whole)
        from cable in CablesOf(origin)
        select new Detour(new Template(ingress, slice), cable);

    private IEnumerable<Cable> CablesOf(int at) =>
        Network.LinksFrom(at).ToArray().Select(link => Cable.At(Network, Network.Links[link].From)).OfType<Cable>();

    private Option? OptionOf(Detour detour)
    {
        Footprint[] footprints =
        [
            .. _surveys
                .Select(survey => survey.FootprintOf(detour, detour.Origin == Doorkeeper))
                .TakeWhile(footprint => footprint is not null)
                .OfType<Footprint>(),
        ];
        return footprints.Any(footprint => footprint.Freed > 0)
            ? new Option(detour, footprints, _installed.Contains(detour))
            : null;
    }
}
