namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>The options in force in one period, with a running account of what they leave spare.</summary>
internal sealed class Allocation
{
    /// <summary>In bit/s. Adding a rate and taking it off again may leave a rounding error.</summary>
    private const double Tolerance = 1e-3;

    private readonly Outlook _outlook;
    private readonly int _period;
    private readonly int[] _spare;
    private readonly double[] _headroom;
    private readonly List<Option> _options = [];
    private readonly List<Option>?[] _from;

    /// <param name="options">Taken whether or not there is room, if still open.</param>
    public Allocation(Outlook outlook, int period, IEnumerable<Option> options)
    {
        (_outlook, _period, _spare, _headroom) = (
            outlook,
            period,
            [.. outlook.Spare[period]],
            [.. outlook.Headroom[period]]
        );
        _from = new List<Option>[_spare.Length];
        foreach (var option in options.Where(option => option.IsOpenIn(period)))
        {
            Add(option);
        }
    }

    public IReadOnlyList<Option> Options => _options;

    public bool Fits => _spare.All(spare => spare >= 0) && _headroom.All(headroom => headroom >= -Tolerance);

    /// <summary>The switches that overflow, the worst first.</summary>
    public int[] Overfull() => [.. Enumerable.Range(0, _spare.Length).Where(at => _spare[at] < 0).OrderBy(Spare)];

    public int Spare(int @switch) => _spare[@switch];

    public IReadOnlyList<Option> From(int origin) => _from[origin] ?? (IReadOnlyList<Option>)[];

    /// <summary>The entries that further options must free on a switch.</summary>
    public int Need(int origin) => (From(origin).Count == 0 ? _outlook.Backflows(_period, origin) : 0) - _spare[origin];

    public bool HasRoomFor(Option option) =>
        option.IsOpenIn(_period)
        && option[_period].Borrowed <= _spare[option.Detour.Remote]
        && HasBandwidthFor(option)
        && !From(option.Detour.Origin).Any(other => other.Detour.Template.Overlaps(option.Detour.Template));

    public bool HasBandwidthFor(Option option) =>
        option[_period].Traffic
        <= Math.Min(_headroom[option.Detour.Cable.Out], _headroom[option.Detour.Cable.Back]) + Tolerance;

    public void Add(Option option)
    {
        Book(option, +1);
        _options.Add(option);
        (_from[option.Detour.Origin] ??= []).Add(option);
    }

    public void Remove(Option option)
    {
        _options.Remove(option);
        _from[option.Detour.Origin]?.Remove(option);
        Book(option, -1);
    }

    private void Book(Option option, int sign)
    {
        var (detour, footprint) = (option.Detour, option[_period]);
        _spare[detour.Origin] +=
            sign
            * (footprint.Freed - (From(detour.Origin).Count == 0 ? _outlook.Backflows(_period, detour.Origin) : 0));
        _spare[detour.Remote] -= sign * footprint.Borrowed;
        _headroom[detour.Cable.Out] -= sign * footprint.Traffic;
        _headroom[detour.Cable.Back] -= sign * footprint.Traffic;
    }
}
