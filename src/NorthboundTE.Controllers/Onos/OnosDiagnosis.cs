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
            Clocks = LaggingClocks(listings),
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
        var hasCoreRules = listings.Tables.Values.Any(table => table.Exists(entry => entry.App == Apps.OnosCore));
        if (!hasCoreRules)
        {
            return diagnosed;
        }

        var writable = listings.Switches.Where(listed => listed.Switch.Writable).OnlineIds();
        foreach (var id in writable.Except(listings.Tables.Keys))
        {
            diagnosed.Unseen.TryAdd(id, "ONOS lists none for it, not even those that it puts on every switch");
        }

        return diagnosed;
    }

    public static bool IsTimeStamp(double clock) => clock >= EarliestTimeStamp;

    /// <summary>The clocks of the switches whose last poll is far older than another switch's.</summary>
    private static Dictionary<string, TableClock> LaggingClocks(Listings listings)
    {
        var lastPolls = new Dictionary<string, double>();
        foreach (var id in listings.Switches.OnlineIds())
        {
            if (TableClock.Of(listings.TableOf(id)) is { } lastSeen && IsTimeStamp(lastSeen))
            {
                lastPolls[id] = lastSeen;
            }
        }

        var newest = lastPolls.Values.DefaultIfEmpty().Max();
        var lagging = new Dictionary<string, TableClock>();
        foreach (var (id, lastPoll) in lastPolls)
        {
            var lag = newest - lastPoll;
            if (lag > TableClock.LongestPause.TotalSeconds)
            {
                lagging[id] = new TableClock(lastPoll) { Lag = TableClock.DescribeLag(lag) };
            }
        }

        return lagging;
    }
}
