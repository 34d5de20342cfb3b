using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>The options in force in one period, booked in a ledger.</summary>
internal sealed class Allocation
{
    /// <summary>In bit/s. Adding a rate and taking it off again may leave a rounding error.</summary>
    private const double Tolerance = 1e-3;

    private readonly DelegationProblem _problem;
    private readonly int _period;
    private readonly Ledger _ledger;
    private readonly List<DetourOption> _options = [];
    private readonly List<DetourOption>?[] _byOrigin;

    /// <param name="options">Taken whether or not there is room, if still open.</param>
    public Allocation(DelegationProblem problem, int period, IEnumerable<DetourOption> options)
    {
        _problem = problem;
        _period = period;
        _ledger = problem.Undelegated(period).Copy();
        _byOrigin = new List<DetourOption>[problem.Graph.SwitchCount];
        foreach (var option in options.Where(option => option.IsOpenIn(period)))
        {
            Add(option);
        }
    }

    public IReadOnlyList<DetourOption> Options => _options;

    public bool Fits => _ledger.Fits && _problem.Graph.Links.All(link => _ledger.Headroom(link) >= -Tolerance);

    /// <inheritdoc cref="Ledger.Overflow"/>
    public int Overflow => _ledger.Overflow;

    /// <inheritdoc cref="Ledger.Overfull"/>
    public int[] Overfull() => _ledger.Overfull();

    /// <inheritdoc cref="Ledger.Spare"/>
    public int Spare(int @switch) => _ledger.Spare(@switch);

    public int OverflowOn(int @switch) => _ledger.OverflowOn(@switch);

    public IReadOnlyList<DetourOption> From(int origin) => _byOrigin[origin] ?? (IReadOnlyList<DetourOption>)[];

    /// <summary>The entries that further options must free on a switch.</summary>
    public int Need(int origin) => BackflowsOfFirstOption(origin) - Spare(origin);

    public bool HasRoomFor(DetourOption option) =>
        option.IsOpenIn(_period)
        && option[_period].Borrowed <= Spare(option.Remote)
        && HasBandwidthFor(option)
        && !From(option.Origin).Any(other => other.Template.Overlaps(option.Template));

    public bool HasBandwidthFor(DetourOption option)
    {
        var cable = option.Detour.Cable;
        return option[_period].Traffic
            <= Math.Min(_ledger.Headroom(cable.Out), _ledger.Headroom(cable.Back)) + Tolerance;
    }

    public void Add(DetourOption option)
    {
        Book(option, +1);
        _options.Add(option);
        _byOrigin[option.Origin] ??= [];
        _byOrigin[option.Origin]?.Add(option);
    }

    public void Remove(DetourOption option)
    {
        _options.Remove(option);
        _byOrigin[option.Origin]?.Remove(option);
        Book(option, -1);
    }

    private int BackflowsOfFirstOption(int origin) => From(origin).Count == 0 ? _problem.Backflows(_period, origin) : 0;

    private void Book(DetourOption option, int sign)
    {
        var footprint = option[_period];
        _ledger.AddEntries(option.Origin, sign * (BackflowsOfFirstOption(option.Origin) - footprint.Freed));
        _ledger.AddEntries(option.Remote, sign * footprint.Borrowed);
        _ledger.AddLoad(option.Detour.Cable.Out, sign * footprint.Traffic);
        _ledger.AddLoad(option.Detour.Cable.Back, sign * footprint.Traffic);
    }
}
