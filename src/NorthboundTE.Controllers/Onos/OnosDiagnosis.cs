using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Finds what is missing or out of date in one read of ONOS.</summary>
internal static class OnosDiagnosis
{
    /// <summary>
    /// In seconds since 1970. A smaller <c>lastSeen</c> is no time stamp: a folder that we saved has zero for a
    /// planned rule, and the rule's age for one of OpenDaylight's.
    /// </summary>
    private const double EarliestTimeStamp = 5e8;

    private const string NoLinks =
        "ONOS lists no links between its switches. It finds them with the app "
        + "org.onosproject.lldpprovider, which org.onosproject.openflow includes; check that it is active.";

    /// <summary>The listings, with the signs that hold for a folder as for a live controller.</summary>
    public static Listings Of(Listings listings)
    {
        var online = listings.Switches.Where(listed => listed.Online).DistinctBy(listed => listed.Switch.Id).ToList();
        var unseen = new Dictionary<string, string>(listings.Unseen);
        foreach (var listed in online)
        {
            if (listed.Unseen is { } reason)
            {
                unseen.TryAdd(listed.Switch.Id, reason);
            }
        }

        var lacksLinks = online.Count > 1 && listings.Links.Count == 0;
        return listings with
        {
            Unseen = unseen,
            Clocks = LaggingClocks(online, listings),
            Warnings = lacksLinks ? [NoLinks, .. listings.Warnings] : listings.Warnings,
        };
    }

    /// <summary>
    /// Also counts an empty table as a sign. In a folder it is none, as one made by hand may leave rules out.
    /// </summary>
    public static Listings OfLive(Listings listings)
    {
        var diagnosed = Of(listings);

        // ONOS's core puts the same rules on every switch, for the packets that its apps ask for.
        if (listings.Tables.Values.Any(table => table.Exists(entry => entry.App == Apps.OnosCore)))
        {
            var writable = listings.Switches.Where(listed => listed is { Online: true, Switch.Writable: true });
            foreach (var id in writable.Select(listed => listed.Switch.Id).Except(listings.Tables.Keys))
            {
                diagnosed.Unseen.TryAdd(id, "ONOS lists none for it, not even those that it puts on every switch");
            }
        }

        return diagnosed;
    }

    public static bool IsTimeStamp(double clock) => clock >= EarliestTimeStamp;

    private static Dictionary<string, TableClock> LaggingClocks(List<ListedSwitch> online, Listings listings)
    {
        var polls = new Dictionary<string, double>();
        foreach (var id in online.Select(listed => listed.Switch.Id))
        {
            if (TableClock.Of(listings.Tables.GetValueOrDefault(id) ?? []) is { } lastSeen && IsTimeStamp(lastSeen))
            {
                polls[id] = lastSeen;
            }
        }

        var newest = polls.Values.DefaultIfEmpty().Max();
        return polls
            .Where(poll => newest - poll.Value > TableClock.LongestPause.TotalSeconds)
            .ToDictionary(
                poll => poll.Key,
                poll => new TableClock(poll.Value) { Lag = TableClock.DescribeLag(newest - poll.Value) }
            );
    }
}
