namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>
/// Local search for one period. An option's price is that of starting it, unless it is in force already, and of running it until its switch
/// is out of trouble. An overfull switch takes the options with the lowest price for each entry that it still needs; those that turn out
/// to be spare are dropped; and each that remains is tried against the best way of doing without it.
/// </summary>
internal sealed class PeriodSearch
{
    private const double LeastGain = 1e-6;

    private readonly Outlook _outlook;
    private readonly int _period;
    private readonly IReadOnlyList<Option> _before;
    private readonly Dictionary<Option, double> _prices;
    private readonly ILookup<int, Option> _useful;

    /// <param name="before">The options in force until now.</param>
    public PeriodSearch(Outlook outlook, int period, IReadOnlyList<Option> before)
    {
        (_outlook, _period, _before) = (outlook, period, before);
        var open = outlook.Options.Where(option => option.IsOpenIn(period)).ToArray();
        _prices = open.ToDictionary(option => option, PriceOf);
        _useful = open.Where(option => option[period].Freed > 0).ToLookup(option => option.Detour.Origin);
    }

    /// <summary>The cheapest options found that make every table fit, or null. Of equals, the one that keeps what is in force.</summary>
    public IReadOnlyList<Option>? Run()
    {
        var survivors = Holding([]);
        foreach (var option in _before.Where(survivors.HasRoomFor))
        {
            survivors.Add(option);
        }

        Allocation?[] starts = [Completed(Holding(_before)), Completed(survivors), Completed(Holding([]))];
        var best = starts.OfType<Allocation>().MinBy(PriceOf) ?? Completed(Holding([]), sparingNeighbours: true);
        return best is null ? null : Improve(best.Options);
    }

    /// <param name="fitting">Options that make every table fit.</param>
    public IReadOnlyList<Option> Improve(IReadOnlyList<Option> fitting)
    {
        var best = Pruned(Holding(fitting));
        for (var improved = true; improved && !_outlook.Hurry.IsCancellationRequested; )
        {
            improved = false;
            foreach (var option in best.Options.ToArray())
            {
                if (
                    Completed(Holding(best.Options.Where(other => other != option)), without: option) is { } rival
                    && PriceOf(rival) < PriceOf(best) - LeastGain
                )
                {
                    (best, improved) = (rival, true);
                }
            }
        }

        return best.Options;
    }

    private Allocation Holding(IEnumerable<Option> options) => new(_outlook, _period, options);

    /// <param name="sparingNeighbours">Go by the entries that an option borrows, whatever its price.</param>
    private Allocation? Completed(Allocation allocation, Option? without = null, bool sparingNeighbours = false)
    {
        foreach (var at in allocation.Overfull())
        {
            while (allocation.Spare(at) < 0)
            {
                if (
                    _useful[at].Where(option => option != without && allocation.HasRoomFor(option)).MinBy(Merit)
                    is not { } best
                )
                {
                    return null;
                }

                allocation.Add(best);
            }
        }

        return allocation.Fits ? Pruned(allocation) : null;

        (double PerEntry, int Crowding) Merit(Option option) =>
            (
                (sparingNeighbours ? option[_period].Borrowed : _prices[option] + SlowPathsAdded(allocation, option))
                    / Math.Min(option[_period].Freed, allocation.Need(option.Detour.Origin)),
                -allocation.Spare(option.Detour.Remote)
            );
    }

    private Allocation Pruned(Allocation allocation)
    {
        for (var count = int.MaxValue; allocation.Options.Count < count; )
        {
            count = allocation.Options.Count;
            foreach (var option in allocation.Options.OrderByDescending(option => _prices[option]).ToArray())
            {
                allocation.Remove(option);
                if (allocation.Spare(option.Detour.Origin) < 0)
                {
                    allocation.Add(option);
                }
            }
        }

        return allocation;
    }

    private double SlowPathsAdded(Allocation allocation, Option option)
    {
        var slow = option.Detour.ReturnsInto(option.Detour) ? 1 : 0;
        foreach (var other in allocation.From(option.Detour.Origin))
        {
            slow +=
                (option.Detour.ReturnsInto(other.Detour) ? 1 : 0) + (other.Detour.ReturnsInto(option.Detour) ? 1 : 0);
        }

        return slow * _outlook.Costs.SlowPath;
    }

    private double PriceOf(Allocation allocation) =>
        allocation.Options.Sum(option => _prices[option]) + _outlook.Costs.SlowPaths(allocation.Options);

    private double PriceOf(Option option)
    {
        var price =
            _outlook.Costs.Running(option, _period)
            + (_before.Contains(option) ? 0 : _outlook.Costs.Starting(option, _period));
        for (
            var later = _period + 1;
            option.IsOpenIn(later) && _outlook.Spare[later][option.Detour.Origin] < 0;
            later++
        )
        {
            price += _outlook.Costs.Running(option, later);
        }

        return price;
    }
}
