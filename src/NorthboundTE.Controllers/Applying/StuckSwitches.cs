using NorthboundTE.Controllers.Onos;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>The switches that did not confirm a step, and the likely cause for each.</summary>
/// <param name="planned">The network before the apply.</param>
/// <param name="altered">The ids of those that list our rules otherwise than they were written.</param>
internal sealed class StuckSwitches(
    Snapshot planned,
    IReadOnlyList<StuckWrite> stuck,
    IReadOnlySet<string> altered,
    TimeSpan waited
)
{
    /// <summary>Keeps the message to a few lines, however many switches are stuck.</summary>
    private const int SwitchesNamed = 5;

    /// <summary>Two of ONOS's polls. Each switch is polled on its own clock, so any may lag by one.</summary>
    private const double LeastLagSeconds = 10;

    public IReadOnlyList<string> Ids { get; } = [.. stuck.Select(write => write.SwitchId).Distinct()];

    public bool AreAllOffline => stuck.All(write => write.IsOffline);

    public string NameOf(string id) => planned.Network.SwitchName(id);

    /// <param name="now">The network after the undo, if it could be read.</param>
    public string Describe(Snapshot? now)
    {
        var causes = new List<string>();
        var mayBeFull = false;
        foreach (var writes in stuck.GroupBy(write => write.SwitchId))
        {
            var name = NameOf(writes.Key);
            if (writes.First().IsOffline)
            {
                causes.Add($"{name} is offline");
                continue;
            }

            var cause = KnownCause(writes.Key, now);
            mayBeFull |= cause is null && writes.Any(write => write.Rule is not null);
            var missed = $"{name} did not confirm {writes.Count()} of its changes within {waited.TotalSeconds:0.#} s";
            causes.Add(cause is null ? missed : $"{missed}: {cause}");
        }

        var rest = causes.Count > SwitchesNamed ? $"; likewise {causes.Count - SwitchesNamed} more" : "";
        var hint = mayBeFull ? " (is a table smaller than assumed? see --table-size)" : "";
        return string.Join("; ", causes.Take(SwitchesNamed)) + rest + hint;
    }

    /// <summary>The names of the switches that may still hold some of the step after a full undo.</summary>
    public List<string> NotSeenToUndo(Snapshot now) =>
        [.. Ids.Where(id => WhyUnseen(id, now) is not null || HoldsUnderOtherOwner(id, now)).Select(NameOf)];

    private static string? WhyUnseen(string id, Snapshot now) =>
        now.Network.FindSwitch(id) is { } index ? now.UnseenTables.GetValueOrDefault(index) : null;

    private static IReadOnlyList<FlowEntry> TableOf(string id, Snapshot snapshot) =>
        snapshot.Network.FindSwitch(id) is { } index ? snapshot.Tables[index] : [];

    private static double? ClockOf(string id, Snapshot snapshot) => TableClock.Of(TableOf(id, snapshot));

    private string? KnownCause(string id, Snapshot? now)
    {
        if (altered.Contains(id) || (now is not null && HoldsUnderOtherOwner(id, now)))
        {
            return "the controller lists them otherwise than they were written";
        }

        if (now is null)
        {
            return null;
        }

        if (WhyUnseen(id, now) is { } reason)
        {
            return $"its rules cannot be seen, as {reason}";
        }

        return HasMissedPolls(id, now) ? "its statistics are stale, as the controller has not polled its rules" : null;
    }

    /// <summary>No other app had these rules before the apply, or it would have been refused.</summary>
    private bool HoldsUnderOtherOwner(string id, Snapshot now)
    {
        var written = stuck.Where(write => write.SwitchId == id).Select(write => write.Rule).ToHashSet();
        var theirs = TableOf(id, now).Where(entry => entry is { Owner: not Owner.Ours, Table: 0 });
        return theirs.Any(entry => written.Contains(entry.Rule));
    }

    private bool HasMissedPolls(string id, Snapshot now)
    {
        if (ClockOf(id, now) is not { } clock)
        {
            return false;
        }

        var newest = now.Tables.Max(TableClock.Of);
        var leastLag = Math.Max(LeastLagSeconds, waited.TotalSeconds / 2);
        var lags = OnosDiagnosis.IsTimeStamp(clock) && newest - clock > leastLag;
        return lags || clock == ClockOf(id, planned);
    }
}
