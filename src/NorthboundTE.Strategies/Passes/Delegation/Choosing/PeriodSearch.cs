namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>
/// Local search for one period. An option's price is that of starting it, unless it is in force already, and of running
/// it until its switch is out of trouble. An overfull switch takes the options with the lowest price for each entry
/// that it still needs. Those that turn out to be spare are dropped, and each that remains is tried against the best
/// way of doing without it.
/// </summary>
internal sealed class PeriodSearch
{
    /// <summary>A smaller fall in price is a rounding error.</summary>
    private const double LeastGain = 1e-6;

    private readonly DelegationProblem _problem;
    private readonly int _period;
    private readonly IReadOnlyList<DetourOption> _before;
    private readonly Dictionary<DetourOption, double> _prices;
    private readonly ILookup<int, DetourOption> _usefulByOrigin;

    /// <param name="before">The options in force until now.</param>
    public PeriodSearch(DelegationProblem problem, int period, IReadOnlyList<DetourOption> before)
    {
        _problem = problem;
        _period = period;
        _before = before;
        var open = problem.Options.Where(option => option.IsOpenIn(period)).ToArray();
        _prices = open.ToDictionary(option => option, PriceOf);
        _usefulByOrigin = open.Where(option => option[period].Freed > 0).ToLookup(option => option.Origin);
    }

    /// <summary>
    /// The cheapest options found that make every table fit, or null. Of equals, the one that keeps what is in force.
    /// </summary>
    public IReadOnlyList<DetourOption>? Run()
    {
        var stillFitting = Holding([]);
        foreach (var option in _before)
        {
            if (stillFitting.HasRoomFor(option))
            {
                stillFitting.Add(option);
            }
        }

        Allocation?[] starts = [Complete(Holding(_before)), Complete(stillFitting), Complete(Holding([]))];
        var best = starts.OfType<Allocation>().MinBy(PriceOf) ?? Complete(Holding([]), sparesNeighbours: true);
        return best is null ? null : Improve(best.Options);
    }

    /// <param name="fitting">Options that make every table fit.</param>
    public IReadOnlyList<DetourOption> Improve(IReadOnlyList<DetourOption> fitting)
    {
        var best = Prune(Holding(fitting));
        Allocation? bestBefore = null;
        while (best != bestBefore && !_problem.IsOutOfTime)
        {
            bestBefore = best;
            foreach (var option in bestBefore.Options)
            {
                var rival = Complete(Holding(best.Options.Where(other => other != option)), without: option);
                if (rival is not null && PriceOf(rival) < PriceOf(best) - LeastGain)
                {
                    best = rival;
                }
            }
        }

        return best.Options;
    }

    private Allocation Holding(IEnumerable<DetourOption> options) => new(_problem, _period, options);

    /// <summary>Adds options until every table fits. Null if they run out first.</summary>
    /// <param name="sparesNeighbours">Whether to go by the entries that an option borrows, whatever its price.</param>
    private Allocation? Complete(Allocation allocation, DetourOption? without = null, bool sparesNeighbours = false)
    {
        foreach (var @switch in allocation.Overfull())
        {
            while (allocation.Spare(@switch) < 0)
            {
                var possible = _usefulByOrigin[@switch]
                    .Where(option => option != without && allocation.HasRoomFor(option));
                if (possible.MinBy(Rank) is not { } best)
                {
                    return null;
                }

                allocation.Add(best);
            }
        }

        return allocation.Fits ? Prune(allocation) : null;

        (double PricePerEntry, int Crowding) Rank(DetourOption option)
        {
            var price = sparesNeighbours
                ? option[_period].Borrowed
                : _prices[option] + SlowPathsAdded(allocation, option);
            var usefulEntries = Math.Min(option[_period].Freed, allocation.Need(option.Origin));
            return (price / usefulEntries, -allocation.Spare(option.Remote));
        }
    }

    /// <summary>Drops the options that their switch can do without, the dearest first.</summary>
    private Allocation Prune(Allocation allocation)
    {
        int countBefore;
        do
        {
            countBefore = allocation.Options.Count;
            foreach (var option in allocation.Options.OrderByDescending(option => _prices[option]).ToArray())
            {
                allocation.Remove(option);
                if (allocation.Spare(option.Origin) < 0)
                {
                    allocation.Add(option);
                }
            }
        } while (allocation.Options.Count < countBefore);
        return allocation;
    }

    private double SlowPathsAdded(Allocation allocation, DetourOption option)
    {
        var slow = option.Detour.ReturnsInto(option.Detour) ? 1 : 0;
        foreach (var other in allocation.From(option.Origin))
        {
            slow += option.Detour.ReturnsInto(other.Detour) ? 1 : 0;
            slow += other.Detour.ReturnsInto(option.Detour) ? 1 : 0;
        }

        return slow * _problem.Costs.SlowPath;
    }

    private double PriceOf(Allocation allocation) =>
        allocation.Options.Sum(option => _prices[option]) + _problem.Costs.SlowPaths(allocation.Options);

    private double PriceOf(DetourOption option)
    {
        var costs = _problem.Costs;
        var price = costs.Running(option, _period) + (_before.Contains(option) ? 0 : costs.Starting(option, _period));
        for (var later = _period + 1; option.IsOpenIn(later); later++)
        {
            if (_problem.Undelegated(later).Spare(option.Origin) >= 0)
            {
                break;
            }

            price += costs.Running(option, later);
        }

        return price;
    }
}
