namespace NorthboundTE.Controllers.Snapshots;

/// <summary>
/// Decides whose rules a live controller cannot show. Controllers answer from a cache, so a table that looks wrong
/// may only be in the middle of a poll, and one that looks right may have stopped being polled. Both are settled by
/// reading again. Verdicts are kept for the connection's life, so that later reads need not wait.
/// </summary>
internal sealed class FreshnessCheck(TimeSpan patience, TimeProvider time)
{
    /// <summary>
    /// How far a table's clock may drift from ours before it is watched again: a poll, and some delay.
    /// </summary>
    private const double MostDriftSeconds = 6;

    // The pause between reads doubles. It starts short, as a table that is in the middle of a poll is soon whole, and
    // stays well below a controller's poll interval, so that no poll goes uncounted.
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    private readonly long _start = time.GetTimestamp();

    // Calls may overlap, so these are replaced whole and never changed.
    private HashSet<string> _unseen = [];
    private Dictionary<string, Verdict> _verdicts = [];

    public async Task<Listings> ReadAsync(Func<CancellationToken, Task<Listings>> read, CancellationToken cancellation)
    {
        var first = await read(cancellation);
        var series = new ReadSeries(first);
        var known = StandingVerdicts(first);
        var stillUnseen = first.Unseen.Keys.Intersect(_unseen);
        var watched = first.Clocks.Keys.Except(known.Keys).Except(stillUnseen).ToList();
        var waitStart = time.GetTimestamp();
        var pause = FirstPause;
        while (IsInDoubt(series, watched) && time.GetElapsedTime(waitStart) < patience)
        {
            await Task.Delay(pause, time, cancellation);
            pause = 2 * pause < LongestPause ? 2 * pause : LongestPause;
            series.Add(await read(cancellation));
        }

        return Conclude(series, known, watched);
    }

    private bool IsInDoubt(ReadSeries series, List<string> watched) =>
        series.NeverSeen.Except(_unseen).Any() || watched.Exists(series.StandsStill);

    /// <summary>
    /// A stale table stays so until its clock moves, and a fresh one while its clock keeps up with ours.
    /// </summary>
    private Dictionary<string, Verdict> StandingVerdicts(Listings listings)
    {
        var standing = new Dictionary<string, Verdict>();
        foreach (var (id, verdict) in _verdicts)
        {
            if (!listings.Clocks.TryGetValue(id, out var clock))
            {
                continue;
            }

            var keepsUp = Math.Abs(OffsetOf(clock) - verdict.Offset) <= verdict.MostDrift;
            var stillHolds = verdict.WhyStale is null ? keepsUp : clock.Rules == verdict.Rules;
            if (stillHolds)
            {
                standing[id] = verdict;
            }
        }

        return standing;
    }

    private Listings Conclude(ReadSeries series, Dictionary<string, Verdict> verdicts, List<string> watched)
    {
        var result = series.Result();
        _unseen = [.. result.Unseen.Keys];
        foreach (var id in watched.Where(result.Clocks.ContainsKey))
        {
            var clock = result.Clocks[id];
            var standsStill = series.StandsStill(id);
            var whyStale = standsStill ? WhyStale(id, clock, series) : null;

            // A controller that polls seldom must not hold up every read.
            var mostDrift = standsStill ? TableClock.LongestPause.TotalSeconds : MostDriftSeconds;
            verdicts[id] = new Verdict(clock.Rules, OffsetOf(clock), mostDrift, whyStale);
        }

        foreach (var (id, verdict) in verdicts)
        {
            if (verdict.WhyStale is { } reason && series.StandsStill(id))
            {
                result.Unseen.TryAdd(id, reason);
            }
        }

        _verdicts = verdicts;
        return result;
    }

    /// <summary>Null if the controller may just poll less often than we waited.</summary>
    private string? WhyStale(string id, TableClock clock, ReadSeries series)
    {
        if (clock.Lag is not null)
        {
            return clock.Lag;
        }

        var isOverdue = time.GetUtcNow() - clock.PolledAt > TableClock.LongestPause;
        var hasMissedPolls = isOverdue || series.SawPollsBeside(id);
        return hasMissedPolls ? "their durations stand still in the controller's statistics" : null;
    }

    private double OffsetOf(TableClock clock) => time.GetElapsedTime(_start).TotalSeconds - clock.Rules;

    /// <param name="Offset">Our clock less the table's, which stays the same while the table is polled.</param>
    private sealed record Verdict(double Rules, double Offset, double MostDrift, string? WhyStale);
}
