using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>
/// Finds what is missing or out of date in one read of OpenDaylight. It drops a whole statistics message for one rule
/// that it cannot decode, and goes on serving what it had, with no error.
/// </summary>
/// <param name="reported">The operational inventory, by switch id.</param>
internal sealed class OdlDiagnosis(Listings listings, ILookup<string, OdlNode> reported)
{
    private const string NoLldpRule =
        "OpenDaylight lists no links, and no rule sends LLDP to the controller. "
        + "Install the feature odl-openflowplugin-app-table-miss-enforcer.";

    private const string NoLinks =
        "OpenDaylight lists no links between its switches. It finds them with the feature "
        + "odl-openflowplugin-app-topology; check that it is installed.";

    private const string NoTopology =
        "OpenDaylight's topology (network-topology, flow:1) is missing or lists no "
        + "switch, so no link is known. The feature odl-openflowplugin-app-topology provides it.";

    private const string NoInventory =
        "OpenDaylight's inventory (opendaylight-inventory:nodes) is missing, so every "
        + "table is taken to be empty and no port speed is known.";

    public bool HasTopology { get; init; }

    /// <summary>
    /// False for a folder that holds only a topology, which describes a network and claims nothing of rules.
    /// </summary>
    public bool ExpectsInventory { get; init; }

    /// <summary>Null if any of these replies for one switch shows its whole table.</summary>
    public static string? WhyUnseen(IEnumerable<OdlNode> replies)
    {
        var reasons = replies.OrderByDescending(node => node.HasFirstTable).Select(WhyUnseen).ToList();
        if (reasons.Count == 0)
        {
            return "it is missing from OpenDaylight's operational inventory";
        }

        return reasons.Contains(null) ? null : reasons[0];
    }

    public Listings Result()
    {
        var unseen = ExpectsInventory ? UnseenTables() : [];
        return listings with { Unseen = unseen, Clocks = Clocks(), Warnings = Warnings() };
    }

    private static string? WhyUnseen(OdlNode node)
    {
        if (!node.HasFirstTable)
        {
            return "OpenDaylight's operational inventory has no table 0 for it";
        }

        var listed = node.Entries.FindAll(entry => entry.Table == 0);
        if (node.ActiveFlows is { } active && !HasCount(listed, active))
        {
            return $"OpenDaylight's statistics are stale: it lists {listed.Count} rules where the switch counts "
                + $"{active}, perhaps because of a rule that it cannot decode";
        }

        if (node.GatheringFailed)
        {
            return "OpenDaylight's last gathering of its statistics failed";
        }

        return node.ActiveFlows is null && listed.Count == 0 ? "OpenDaylight has gathered no statistics from it" : null;
    }

    /// <summary>
    /// A rule may be listed under two ids, and a saved reply may have the config store's rules mixed in.
    /// </summary>
    private static bool HasCount(List<FlowEntry> listed, long count) =>
        listed.Count == count
        || listed.DistinctBy(entry => entry.Rule.Key).Count() == count
        || (count > 0 && listed.Count(entry => entry.Counters is not null) == count);

    private static bool PuntsLldp(FlowEntry entry) =>
        entry is { Table: 0, Pending: false }
        && entry.Rule.Match.Accepts(new Headers { EthType = EthTypes.Lldp })
        && entry.Rule.Treatment.Outputs.Contains(ReservedPort.Controller);

    private Dictionary<string, string> UnseenTables()
    {
        var unseen = new Dictionary<string, string>();
        foreach (var id in listings.Switches.OnlineIds())
        {
            if (WhyUnseen(reported[id]) is { } reason)
            {
                unseen[id] = reason;
            }
        }

        return unseen;
    }

    private Dictionary<string, TableClock> Clocks()
    {
        var online = listings.Switches.OnlineIds().ToList();
        var newest = online.SelectMany(id => reported[id]).Max(node => node.GatheredAt);
        var clocks = new Dictionary<string, TableClock>();
        foreach (var id in online)
        {
            if (TableClock.Of(reported[id].SelectMany(node => node.Entries)) is not { } oldestRule)
            {
                continue;
            }

            var gatheredAt = reported[id].Max(node => node.GatheredAt);
            var lag = (newest - gatheredAt) ?? TimeSpan.Zero;
            clocks[id] = new TableClock(oldestRule)
            {
                Ports = reported[id].SelectMany(node => node.Ports).Max(port => port.Counters?.Age),
                PolledAt = gatheredAt,
                Lag = lag > TableClock.LongestPause ? TableClock.DescribeLag(lag.TotalSeconds) : null,
            };
        }

        return clocks;
    }

    private List<string> Warnings()
    {
        var warnings = new List<string>();
        if (!ExpectsInventory)
        {
            warnings.Add(NoInventory);
        }

        if (listings.Switches.Count > 1 && listings.Links.Count == 0)
        {
            warnings.Add(WhyNoLinks());
        }

        return warnings;
    }

    private string WhyNoLinks()
    {
        if (!HasTopology)
        {
            return NoTopology;
        }

        var hasLldpRule = listings.Tables.Values.Any(table => table.Exists(PuntsLldp));
        return hasLldpRule ? NoLinks : NoLldpRule;
    }
}
