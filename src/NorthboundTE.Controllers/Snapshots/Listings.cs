using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>What a controller lists, in its own ids and before the lists are checked against each other.</summary>
internal sealed record Listings
{
    public List<ListedSwitch> Switches { get; init; } = [];

    public List<ListedPort> Ports { get; init; } = [];

    public List<ListedLink> Links { get; init; } = [];

    public List<ListedHost> Hosts { get; init; } = [];

    public Dictionary<string, List<FlowEntry>> Tables { get; init; } = [];

    /// <summary>By switch id, and then by group id.</summary>
    public Dictionary<string, Dictionary<uint, ListedGroup>> Groups { get; init; } = [];

    /// <inheritdoc cref="Core.Snapshot.WhyNoGroups"/>
    public string? WhyNoGroups { get; init; }

    public Dictionary<PortId, RuleCounters> PortCounters { get; init; } = [];

    /// <summary>The reasons for <see cref="Core.Snapshot.UnseenTables"/>, by switch id.</summary>
    public Dictionary<string, string> Unseen { get; init; } = [];

    /// <summary>For each switch whose rules are to be trusted only once the controller is seen to poll them.</summary>
    public Dictionary<string, TableClock> Clocks { get; init; } = [];

    public List<string> Warnings { get; init; } = [];

    /// <summary>Empty for a switch for which no rule is listed.</summary>
    public List<FlowEntry> TableOf(string switchId) => Tables.GetValueOrDefault(switchId) ?? [];

    /// <summary>Empty for a switch for which no group is listed.</summary>
    public Dictionary<uint, ListedGroup> GroupsOf(string switchId) => Groups.GetValueOrDefault(switchId) ?? [];

    /// <summary>The ids of the switches on which a rule of ours points at a group.</summary>
    public IEnumerable<string> SwitchesUsingGroups() =>
        Tables.Where(table => table.Value.Exists(GroupReferences.IsOursWithGroup)).Select(table => table.Key);

    /// <summary>Without its group, there is no telling what a rule does, or whether its switch has it.</summary>
    /// <param name="reason">Why the groups are not known.</param>
    public Listings WithUnknownGroups(string reason)
    {
        var unseen = new Dictionary<string, string>(Unseen);
        foreach (var id in SwitchesUsingGroups())
        {
            unseen.TryAdd(id, $"some point at groups, and {reason}");
        }

        return this with
        {
            Unseen = unseen,
        };
    }

    /// <summary>
    /// For saved replies, where no second read can show that a table that lags is still being polled.
    /// </summary>
    public Listings WithLaggingTablesUnseen()
    {
        var unseen = new Dictionary<string, string>(Unseen);
        foreach (var (id, clock) in Clocks)
        {
            if (clock.Lag is { } reason)
            {
                unseen.TryAdd(id, reason);
            }
        }

        return this with
        {
            Unseen = unseen,
        };
    }
}

internal readonly record struct PortId(string Switch, uint Number)
{
    public override string ToString() => $"{Switch}/{Number}";
}

internal sealed record ListedSwitch(Switch Switch, bool Online = true)
{
    /// <summary>The name of its driver, if that is one whose table 0 cannot forward packets.</summary>
    public string? FixedPipeline { get; init; }

    /// <summary>Why its rules could not be seen when the snapshot was saved.</summary>
    public string? Unseen { get; init; }
}

internal static class ListedSwitches
{
    /// <summary>Each id once, in the order listed.</summary>
    public static IEnumerable<string> OnlineIds(this IEnumerable<ListedSwitch> switches) =>
        switches.Where(listed => listed.Online).Select(listed => listed.Switch.Id).Distinct();
}

internal sealed record ListedPort(string Switch, Port Port);

/// <param name="Usable">False for a link that is down, or carries no packets.</param>
/// <param name="Bandwidth">In bit/s.</param>
/// <param name="Delay">In seconds.</param>
/// <param name="Loss">A share from 0 to 1.</param>
internal sealed record ListedLink(
    PortId From,
    PortId To,
    bool Usable = true,
    double? Bandwidth = null,
    double Delay = 0,
    double Loss = 0,
    double? Weight = null
);

internal sealed record ListedHost(
    MacAddress Mac,
    IReadOnlyList<IPAddress> Addresses,
    IReadOnlyList<PortId> Locations,
    ushort? Vlan = null,
    string? Name = null
);
