using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Sends one node's config to its switch, and never learns whether the switch took it.</summary>
internal sealed class ConfigSender(Controller controller, OpenDaylightOptions options, int @switch, NodeConfig config)
{
    /// <summary>Sends what a transaction changed: groups first, then flows, and last the deletions of groups.</summary>
    public void SendChanges(ConfigEdit edit)
    {
        var before = edit.Before;
        foreach (var group in config.Groups.Values)
        {
            var old = before.Groups.GetValueOrDefault(group.Id);
            if (group.Json != old?.Json)
            {
                SendGroup(group, isNew: old is null);
            }
        }

        SendFlows(before, edit.TouchedFlows);

        foreach (var id in before.Groups.Keys.Except(config.Groups.Keys))
        {
            controller.ChangeGroups(@switch, groups => groups.DeleteFromConfig(id));
        }
    }

    /// <summary>Nothing is removed, so a rule or group deleted while its switch was away stays on it.</summary>
    public void SendAll()
    {
        foreach (var group in config.Groups.Values)
        {
            SendGroup(group, isNew: true);
        }

        Install(config.Flows.Values);
    }

    private static bool OverwritesInPlace(ConfigFlow old, ConfigFlow? updated) =>
        updated is not null && updated.Rule?.Key == old.Rule?.Key && updated.Cookie == old.Cookie;

    /// <summary>Config alone decides between ADD and MODIFY, so correcting a refused group modifies nothing.</summary>
    private void SendGroup(ConfigGroup configured, bool isNew)
    {
        if (configured.Group is not { } group)
        {
            return;
        }

        if (!isNew || options.GroupAddMod)
        {
            controller.ChangeGroups(@switch, groups => groups.ModifyFromConfig(group));
        }

        if (isNew || options.GroupAddMod)
        {
            controller.ChangeGroups(@switch, groups => groups.AddFromConfig(group));
        }
    }

    /// <summary>
    /// New instructions overwrite an entry in place. Any other change deletes the entry, whoever wrote it last, and
    /// then adds one.
    /// </summary>
    private void SendFlows(NodeConfig before, IEnumerable<ConfigKey> touched)
    {
        var deletions = new List<EntryKey>();
        var additions = new List<ConfigFlow>();
        foreach (var key in touched)
        {
            var old = before.Flows.GetValueOrDefault(key);
            var updated = config.Flows.GetValueOrDefault(key);
            if (old?.Rule is not null && !OverwritesInPlace(old, updated))
            {
                deletions.Add(new EntryKey(old.Table, old.Rule.Key));
            }

            if (updated is not null && updated.Json != old?.Json)
            {
                additions.Add(updated);
            }
        }

        controller.Remove(@switch, deletions);
        Install(additions);
    }

    private void Install(IEnumerable<ConfigFlow> flows)
    {
        var rules = new List<AppRule>();
        foreach (var flow in flows)
        {
            if (flow.Rule is not null)
            {
                var rule = controller.NewRule(@switch, flow.Rule, Cookies.AppOf(flow.Cookie), flow.Table);
                rules.Add(rule with { Config = new ConfigOrigin(flow.Id, flow.Cookie) });
            }
        }

        // The releases that have only the legacy API send a rule with no thought for its group.
        if (options.Generation != RestconfGeneration.Legacy)
        {
            SendGroupsOf(rules);
            RemoveThoseWithUnknownGroups(rules);
        }

        controller.Add(@switch, rules);
    }

    private void SendGroupsOf(List<AppRule> rules)
    {
        var wanted = rules.Select(rule => rule.GroupId).OfType<uint>();
        var listed = controller.GroupsOf(@switch).Select(listing => listing.Group.Id);
        foreach (var id in wanted.Except(listed).Where(config.Groups.ContainsKey))
        {
            SendGroup(config.Groups[id], isNew: true);
        }
    }

    /// <summary>A group that came through ONOS's API counts as known, so that both APIs serve one network.</summary>
    private void RemoveThoseWithUnknownGroups(List<AppRule> rules)
    {
        var fromOnos = controller.GroupsOf(@switch).Where(listing => !listing.FromConfig);
        var known = fromOnos.Select(listing => listing.Group.Id).Concat(config.Groups.Keys).ToHashSet();
        rules.RemoveAll(rule => rule.GroupId is { } id && !known.Contains(id));
    }
}
