using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.State.Backups;

/// <summary>Where some packets go while the port that their rule sends them to is down.</summary>
/// <param name="Port">Their port then.</param>
/// <param name="TurnsBack">Whether it is the one that they came by.</param>
/// <param name="Bypass">The rest of a labelled path. Null if the neighbour's own rules take over.</param>
internal sealed record Backup(uint Port, bool TurnsBack, BypassHop? Bypass);

/// <summary>One switch of a bypass, and all after it. Bypasses that end alike share their rules.</summary>
/// <param name="Port">The port that labelled packets leave by; <see cref="ReservedPort.InPort"/> to turn back.</param>
/// <param name="Next">Null where the label comes off.</param>
internal sealed record BypassHop(int Switch, uint Port, BypassHop? Next)
{
    public IEnumerable<BypassHop> AndRest()
    {
        for (var hop = this; hop is not null; hop = hop.Next)
        {
            yield return hop;
        }
    }
}

/// <summary>A rule's backup, for all of its packets or for some.</summary>
/// <param name="Variant">Null for the rule itself. Else a narrower match, which takes a rule of its own.</param>
internal sealed record RuleBackup(int Switch, Rule Rule, Match? Variant, Backup Backup);

/// <summary>Why the loss of a link's cable would cost some traffic, in words that follow "as".</summary>
internal sealed record Exposure(int Link, string Reason);

/// <summary>What the switches do about a cut cable, and what they cannot do.</summary>
internal sealed record BackupLayer(IReadOnlyList<RuleBackup> Backups, IReadOnlyList<Exposure> Exposures)
{
    public static BackupLayer None { get; } = new([], []);

    public int ExposedLinks => Exposures.DistinctBy(exposure => exposure.Link).Count();

    /// <summary>The table entries that variants and bypasses take on each switch.</summary>
    public int[] Entries(int switchCount)
    {
        var entries = new int[switchCount];
        foreach (var backup in Backups.Where(backup => backup.Variant is not null))
        {
            entries[backup.Switch]++;
        }

        foreach (var hop in Backups.SelectMany(backup => backup.Backup.Bypass?.AndRest() ?? []).Distinct())
        {
            entries[hop.Switch]++;
        }

        return entries;
    }
}
