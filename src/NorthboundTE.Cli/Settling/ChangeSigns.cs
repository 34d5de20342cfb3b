namespace NorthboundTE.Cli.Settling;

/// <summary>The signs of settling in how a read differs from the last steady one. A plain failure shows none.</summary>
internal static class ChangeSigns
{
    /// <param name="isGrowing">Switches or links have appeared since then, or the controller has been away.</param>
    public static SettlingSign? Find(Wiring steady, Wiring now, bool isGrowing)
    {
        if (now.Hosts.Except(steady.Hosts).Any(host => steady.LinkPorts.Contains(host.Port)))
        {
            return SettlingSign.StrayHosts;
        }

        var gone = steady.Links.Except(now.Links).ToArray();
        var failures = CountSilentFailures(gone, now);
        var hasNewOneWayLink = now.OneWayLinks.Except(steady.OneWayLinks).Any();
        if (failures == 0 && gone.Length > 0)
        {
            // The switch itself reports a port that is down, so the repair need not wait.
            return null;
        }

        if (hasNewOneWayLink)
        {
            // One direction that has failed on its own is losing traffic, and gets the shorter wait.
            var isLoneFailure = !isGrowing && failures <= 1;
            var holdTime = isLoneFailure ? SettlingSign.OneDiscoveryRound : SettlingSign.SeveralDiscoveryRounds;
            return SettlingSign.OneWayLinks with { HoldTime = holdTime };
        }

        if (failures > 1)
        {
            return gone.Length > now.Links.Count ? SettlingSign.NoLinks : SettlingSign.EmptyPorts;
        }

        if (isGrowing && !now.HasSameFabricAs(steady))
        {
            return SettlingSign.Growing;
        }

        var hasNewStrayHosts = now.StrayHosts is not null && now.StrayHosts != steady.StrayHosts;
        return hasNewStrayHosts && gone.Length == 0 ? SettlingSign.StrayHosts : null;
    }

    /// <summary>The switches and cables that have gone with no port down to explain it.</summary>
    private static int CountSilentFailures(LinkId[] gone, Wiring now)
    {
        var switches = new HashSet<string>();
        var cables = new HashSet<LinkId>();
        foreach (var link in gone.Where(link => !now.IsDown(link)))
        {
            var missing = link.Ends.Select(end => end.Switch).Except(now.Switches).ToArray();
            switches.UnionWith(missing);
            if (missing.Length == 0 && !cables.Contains(link.Reverse))
            {
                cables.Add(link);
            }
        }

        return switches.Count + cables.Count;
    }
}
