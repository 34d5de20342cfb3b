namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>
/// Looks for any options that fit now, whatever they cost, when room is too scarce for a greedy choice. It is a tabu search that may
/// overfill a neighbour, which must then delegate in turn or send rules elsewhere. Each step takes an overfull switch, makes the move there
/// that most lowers the weighted overflow, and raises that switch's weight, so that one which stays overfull gets its way in the end.
/// </summary>
internal sealed class Packing
{
    private const int StepsPerBottleneck = 50;

    /// <summary>The steps for which an option that was taken or dropped stays so.</summary>
    private const int Tenure = 5;

    private readonly Outlook _outlook;
    private readonly Allocation _allocation;

    /// <summary>For each switch and each of its templates, the options that differ only in their cable.</summary>
    private readonly ILookup<int, Option[]> _templates;
    private readonly long[] _weights;
    private readonly Queue<Move> _recent = [];

    private Packing(Outlook outlook)
    {
        (_outlook, _allocation) = (outlook, new Allocation(outlook, 0, []));
        _templates = outlook
            .Options.Where(option => option[0].Freed > 0)
            .GroupBy(option => option.Detour.Template)
            .ToLookup(options => options.Key.Switch, options => options.ToArray());
        _weights = [.. outlook.Spare[0].Select(_ => 1L)];
    }

    /// <summary>The options found that leave the fewest entries missing, and no switch worse off than it was.</summary>
    public static Allocation Tightest(Outlook outlook) => new(outlook, 0, new Packing(outlook).Search());

    private Option[] Search()
    {
        var overfull = _allocation.Overfull();
        var (best, fewest, steps) = (
            Array.Empty<Option>(),
            overfull.Sum(Overflow),
            StepsPerBottleneck * (overfull.Length + 2)
        );
        for (var step = 0; step < steps && fewest > 0 && !_outlook.Hurry.IsCancellationRequested; step++)
        {
            Relieve(overfull[step % overfull.Length]);
            overfull = _allocation.Overfull();
            if (overfull.Sum(Overflow) < fewest && overfull.All(at => _allocation.Spare(at) >= _outlook.Spare[0][at]))
            {
                (best, fewest) = ([.. _allocation.Options], overfull.Sum(Overflow));
            }
        }

        return best;
    }

    private void Relieve(int at)
    {
        _weights[at]++;
        var frozen = _recent.SelectMany(move => move.Dropped.Append(move.Taken)).ToHashSet();
        var best = MovesFor(at, frozen)
            .DefaultIfEmpty(new Move(null, [], 0, 0))
            .MinBy(move => (move.Overflow, move.Crowding));
        Array.ForEach(best.Dropped, _allocation.Remove);
        if (best.Taken is { } taken)
        {
            _allocation.Add(taken);
        }

        _recent.Enqueue(best);
        if (_recent.Count > Tenure)
        {
            _recent.Dequeue();
        }
    }

    /// <summary>Delegate a template, in place of whatever overlaps it; or turn a guest away, perhaps to another of its neighbours.</summary>
    private IEnumerable<Move> MovesFor(int at, HashSet<Option?> frozen)
    {
        foreach (var options in _templates[at])
        {
            Option[] dropped =
            [
                .. _allocation.From(at).Where(other => other.Detour.Template.Overlaps(options[0].Detour.Template)),
            ];
            if (BestSwap(dropped, options, frozen) is { } move)
            {
                yield return move;
            }
        }

        foreach (var guest in _allocation.Options.Where(option => option.Detour.Remote == at).ToArray())
        {
            Option?[] elsewhere = [.. _templates[guest.Detour.Origin].First(options => options.Contains(guest)), null];
            if (BestSwap([guest], elsewhere, frozen) is { } move)
            {
                yield return move;
            }
        }
    }

    /// <param name="candidates">What may take the place of the dropped options; null for nothing.</param>
    private Move? BestSwap(Option[] dropped, Option?[] candidates, HashSet<Option?> frozen)
    {
        if (dropped.Any(frozen.Contains))
        {
            return null;
        }

        Move? best = null;
        var dropping = dropped.Sum(Drop);
        foreach (var taken in candidates)
        {
            if (
                taken is null
                || (!frozen.Contains(taken) && !dropped.Contains(taken) && _allocation.HasBandwidthFor(taken))
            )
            {
                var move = taken is null
                    ? new Move(null, dropped, dropping, 0)
                    : new Move(
                        taken,
                        dropped,
                        dropping + EffectOfTaking(taken),
                        -_allocation.Spare(taken.Detour.Remote)
                    );
                best =
                    best is { } rival && (rival.Overflow, rival.Crowding).CompareTo((move.Overflow, move.Crowding)) <= 0
                        ? rival
                        : move;
            }
        }

        Array.ForEach(dropped, _allocation.Add);
        return best;
    }

    /// <returns>The change in weighted overflow.</returns>
    private long Drop(Option option)
    {
        _allocation.Remove(option);
        return -EffectOfTaking(option);
    }

    private long EffectOfTaking(Option option)
    {
        var (origin, remote) = (option.Detour.Origin, option.Detour.Remote);
        return (_weights[origin] * (Math.Max(0, _allocation.Need(origin) - option[0].Freed) - Overflow(origin)))
            + (_weights[remote] * (Math.Max(0, option[0].Borrowed - _allocation.Spare(remote)) - Overflow(remote)));
    }

    private int Overflow(int at) => Math.Max(0, -_allocation.Spare(at));

    /// <param name="Overflow">The change in weighted overflow.</param>
    /// <param name="Crowding">Settles ties: the fuller the new remote switch, the higher.</param>
    private readonly record struct Move(Option? Taken, Option[] Dropped, long Overflow, int Crowding);
}
