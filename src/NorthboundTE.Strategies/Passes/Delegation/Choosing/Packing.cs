namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>
/// Looks for any options that fit now, whatever they cost, when room is too scarce for a greedy choice. It is a tabu
/// search that may overfill a neighbour, which must then delegate in turn or send rules elsewhere. Each step takes an
/// overfull switch, makes the move there that most lowers the weighted overflow, and raises that switch's weight, so
/// that one which stays overfull gets its way in the end.
/// </summary>
internal sealed class Packing
{
    /// <summary>A search that has found no fit after so many steps for each overfull switch seldom finds one.</summary>
    private const int StepsPerBottleneck = 50;

    /// <summary>Neighbours that the search overfills need steps too.</summary>
    private const int ExtraBottlenecks = 2;

    /// <summary>The number of steps for which an option that was taken or dropped stays so.</summary>
    private const int Tenure = 5;

    private readonly DelegationProblem _problem;
    private readonly Allocation _allocation;

    /// <summary>For each switch and each of its templates, the options that differ only in their cable.</summary>
    private readonly ILookup<int, DetourOption[]> _templates;
    private readonly long[] _weights;
    private readonly Queue<Move> _recentMoves = [];

    private Packing(DelegationProblem problem)
    {
        _problem = problem;
        _allocation = new Allocation(problem, period: 0, []);
        var byTemplate = problem.Options.Where(option => option[0].Freed > 0).GroupBy(option => option.Template);
        _templates = byTemplate.ToLookup(options => options.Key.Switch, options => options.ToArray());
        _weights = [.. problem.Graph.Switches.Select(_ => 1L)];
    }

    /// <summary>The options found that leave the fewest entries missing, and no switch worse off than it was.</summary>
    public static Allocation Tightest(DelegationProblem problem) =>
        new(problem, period: 0, new Packing(problem).Search());

    private DetourOption[] Search()
    {
        DetourOption[] best = [];
        var leastOverflow = _allocation.Overflow;
        var overfull = _allocation.Overfull();
        var steps = StepsPerBottleneck * (overfull.Length + ExtraBottlenecks);
        for (var step = 0; step < steps && leastOverflow > 0 && !_problem.IsOutOfTime; step++)
        {
            Relieve(overfull[step % overfull.Length]);
            overfull = _allocation.Overfull();
            if (_allocation.Overflow < leastOverflow && overfull.All(IsNoWorseOff))
            {
                best = [.. _allocation.Options];
                leastOverflow = _allocation.Overflow;
            }
        }

        return best;
    }

    private bool IsNoWorseOff(int @switch) => _allocation.Spare(@switch) >= _problem.Undelegated(0).Spare(@switch);

    private void Relieve(int @switch)
    {
        _weights[@switch]++;
        var tabu = _recentMoves.SelectMany(move => move.Dropped.Append(move.Taken)).ToHashSet();
        var best = MovesFor(@switch, tabu).MinBy(move => move.Rank)
            ?? new Move(Taken: null, Dropped: [], OverflowChange: 0, Crowding: 0);
        foreach (var option in best.Dropped)
        {
            _allocation.Remove(option);
        }

        if (best.Taken is { } taken)
        {
            _allocation.Add(taken);
        }

        _recentMoves.Enqueue(best);
        if (_recentMoves.Count > Tenure)
        {
            _recentMoves.Dequeue();
        }
    }

    /// <summary>
    /// A switch may delegate a template, in place of whatever overlaps it. Or it may turn another switch's rules away,
    /// perhaps to another of that switch's neighbours.
    /// </summary>
    private IEnumerable<Move> MovesFor(int @switch, HashSet<DetourOption?> tabu)
    {
        foreach (var options in _templates[@switch])
        {
            var overlapping = _allocation.From(@switch).Where(other => other.Template.Overlaps(options[0].Template));
            if (BestSwap([.. overlapping], options, tabu) is { } move)
            {
                yield return move;
            }
        }

        foreach (var hosted in _allocation.Options.Where(option => option.Remote == @switch).ToArray())
        {
            var elsewhere = _templates[hosted.Origin].First(options => options.Contains(hosted));
            if (BestSwap([hosted], [.. elsewhere, null], tabu) is { } move)
            {
                yield return move;
            }
        }
    }

    /// <param name="candidates">What may take the place of the dropped options; null for nothing.</param>
    private Move? BestSwap(DetourOption[] dropped, DetourOption?[] candidates, HashSet<DetourOption?> tabu)
    {
        if (dropped.Any(tabu.Contains))
        {
            return null;
        }

        var changeByDropping = 0L;
        foreach (var option in dropped)
        {
            _allocation.Remove(option);
            changeByDropping -= ChangeByTaking(option);
        }

        var best = candidates.Where(MayTake).Select(MoveTo).MinBy(move => move.Rank);
        foreach (var option in dropped)
        {
            _allocation.Add(option);
        }

        return best;

        bool MayTake(DetourOption? option) =>
            option is null
            || (!tabu.Contains(option) && !dropped.Contains(option) && _allocation.HasBandwidthFor(option));

        Move MoveTo(DetourOption? option) =>
            option is null
                ? new Move(null, dropped, changeByDropping, Crowding: 0)
                : new Move(
                    option,
                    dropped,
                    changeByDropping + ChangeByTaking(option),
                    -_allocation.Spare(option.Remote)
                );
    }

    /// <summary>The change in weighted overflow.</summary>
    private long ChangeByTaking(DetourOption option)
    {
        var atOrigin =
            Math.Max(0, _allocation.Need(option.Origin) - option[0].Freed) - _allocation.OverflowOn(option.Origin);
        var atRemote =
            Math.Max(0, option[0].Borrowed - _allocation.Spare(option.Remote)) - _allocation.OverflowOn(option.Remote);
        return (_weights[option.Origin] * atOrigin) + (_weights[option.Remote] * atRemote);
    }

    /// <param name="OverflowChange">The change in weighted overflow.</param>
    /// <param name="Crowding">Settles ties: the fuller the new remote switch, the higher.</param>
    private sealed record Move(DetourOption? Taken, DetourOption[] Dropped, long OverflowChange, int Crowding)
    {
        /// <summary>The less, the better.</summary>
        public (long, int) Rank => (OverflowChange, Crowding);
    }
}
