using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec.Backups;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>
/// A rule of ours that sends packets over a link, with the packets that depend on it and the backups chosen so far.
/// </summary>
/// <param name="number">Its hash code.</param>
internal sealed class LinkRule(int number, int @switch, Rule rule, int link)
{
    public int Switch { get; } = @switch;

    public Rule Rule { get; } = rule;

    public int Link { get; } = link;

    /// <summary>The packets that need a backup here when this is the only cable cut.</summary>
    public Dictionary<RuleArrival, Crossing> Crossings { get; } = [];

    /// <summary>The packets that may come here, whichever cables are cut.</summary>
    public HashSet<PackedArrival> Arrivals { get; } = [];

    /// <summary>The variants come first.</summary>
    public List<ChosenBackup> Backups { get; } = [];

    public bool IsForOneHost => Rule.Match.Mask.EthDst == MacAddress.AllOnes;

    /// <summary>
    /// Some packets by the port and the address that they arrive with, each with the match that singles them out.
    /// </summary>
    public IEnumerable<RulePart> Split(RulePart part) =>
        from crossing in part.Crossings
        group crossing by (crossing.Arrival.InPort, crossing.Arrival.Packet.EthDst) into alike
        select new RulePart(Rule.Match.WithInPort(alike.Key.InPort).WithEthDst(alike.Key.EthDst), [.. alike]);

    /// <summary>The backup that packets would take, if they would get anywhere by it.</summary>
    public ChosenBackup? BackupFor(in RuleArrival arrival)
    {
        foreach (var chosen in Backups)
        {
            if (chosen.Variant is null || chosen.Variant.Accepts(arrival.Packet with { InPort = arrival.InPort }))
            {
                // A switch drops a packet that is sent out of its own port by number.
                return !chosen.Backup.TurnsBack && chosen.Backup.Port == arrival.InPort ? null : chosen;
            }
        }

        return null;
    }

    public override int GetHashCode() => number;

    /// <summary>The headers that packets have at the end of a backup's path.</summary>
    public Headers AfterBackup(in Headers arriving) =>
        Rule.Treatment.Actions.Length == 1 || BackupEncoder.LeavesMarker(Rule)
            ? arriving
            : Rule.Treatment.Rewrite(arriving);
}

/// <param name="Variant">As in <see cref="RuleBackup"/>.</param>
internal sealed record ChosenBackup(Match? Variant, Backup Backup, BackupPath Path);

/// <summary>
/// Some of a rule's packets, and the match that singles them out; null for all that no variant takes.
/// </summary>
internal sealed record RulePart(Match? Variant, Crossing[] Crossings)
{
    public static RulePart Joining(IEnumerable<RulePart> parts) =>
        new(Variant: null, [.. parts.SelectMany(part => part.Crossings)]);
}
