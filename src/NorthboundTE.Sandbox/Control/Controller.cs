using System.Globalization;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Apps;
using NorthboundTE.Sandbox.Fabrics;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Control;

/// <summary>
/// The one controller behind every API. All state changes under one lock, and what it hands out is immutable,
/// so that a large reply is written without holding up the polls.
/// </summary>
internal sealed class Controller : IAsyncDisposable
{
    /// <summary>The number of changes in one batch from which a switch misses polls, as it does under ONOS.</summary>
    private const int BurstSize = 100;

    /// <summary>ONOS reads rules every 5 s, and groups every 10 s.</summary>
    private const int PollsPerGroupPoll = 2;

    /// <summary>
    /// How long the model's traffic has run at the start, so that even a lone reading of bytes and age gives a rate.
    /// </summary>
    private static readonly TimeSpan WarmUp = TimeSpan.FromMinutes(10);

    private readonly Lock _gate = new();
    private readonly Wiring _wiring;
    private readonly IFabric _fabric;
    private readonly SandboxOptions _options;
    private readonly ManagedSwitch[] _switches;
    private readonly ITimer _pollTimer;
    private AppRegistry _apps;
    private long _polls;
    private bool _stopped;

    public Controller(Wiring wiring, IFabric fabric, SandboxOptions options)
    {
        _wiring = wiring;
        _fabric = fabric;
        _options = options;
        _apps = new AppRegistry(options.RuleIdBits);
        _switches = [.. wiring.Physical.Switches.Select(Manage)];
        _pollTimer = options.Time.CreateTimer(_ => Poll(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);

        Names = new SwitchNames(wiring.Physical);
        Reactive = options.Reactive && !options.OpenDaylight.Flood ? new ReactiveForwarding(options) : null;
        fabric.PacketIn = OnPacketIn;
    }

    /// <summary>Raised, outside the lock, with the index of a switch that is back.</summary>
    public event Action<int>? Reconnected;

    /// <summary>Raised, outside the lock, when the configuration that clients have stored is gone.</summary>
    public event Action? ConfigLost;

    public TimeProvider Time => _options.Time;

    /// <inheritdoc cref="SandboxServer.ListOurRulesAs"/>
    public Func<Rule, Rule>? ListOurRulesAs { get; set; }

    public SwitchNames Names { get; }

    public ReactiveForwarding? Reactive { get; }

    /// <inheritdoc cref="Wiring.Discovered"/>
    public Network Network => _wiring.Discovered;

    /// <summary>The index of every switch, connected or not.</summary>
    public IEnumerable<int> Switches => Enumerable.Range(0, _switches.Length);

    /// <summary>
    /// The time in whole milliseconds, as ONOS reports it, so that counters agree exactly with their time stamps.
    /// </summary>
    public DateTimeOffset Now => DateTimeOffset.FromUnixTimeMilliseconds(Time.GetUtcNow().ToUnixTimeMilliseconds());

    public SwitchStatus StatusOf(int @switch) => _switches[@switch].Status;

    public Listing[] ListingsOf(int @switch)
    {
        lock (_gate)
        {
            return [.. _switches[@switch].Listings];
        }
    }

    public IEnumerable<AppRule> RulesOf(int @switch) => ListingsOf(@switch).Select(listing => listing.Rule);

    public GroupListing[] GroupsOf(int @switch)
    {
        lock (_gate)
        {
            return [.. _switches[@switch].Groups.Listings];
        }
    }

    public void ChangeGroups(int @switch, Action<GroupStore> change)
    {
        lock (_gate)
        {
            change(_switches[@switch].Groups);
        }
    }

    public Dictionary<string, int> AppNumbers()
    {
        lock (_gate)
        {
            return _apps.Numbers();
        }
    }

    public void Start(Snapshot snapshot, Demands demands)
    {
        lock (_gate)
        {
            Reactive?.EnableIPv6IfNeeded(Network, demands);
            LimitGroupTables();
            foreach (var (@switch, table) in snapshot.Tables.Index())
            {
                InstallStartingGroups(@switch, snapshot);
                InstallStartingRules(@switch, table);
            }

            RenewFloodRules();
            _fabric.SetDemands(demands, Now);

            if (_options.ColdStart)
            {
                _fabric.Advance(Now);
                ScheduleNextPoll();
            }
            else
            {
                _fabric.Advance(Now - WarmUp);
                Poll();
            }
        }
    }

    /// <summary>Gives a rule its id. A rule that is written again keeps the one it has.</summary>
    public AppRule NewRule(int @switch, Rule rule, string app, int table = 0)
    {
        lock (_gate)
        {
            var key = new EntryKey(table, rule.Key);
            var listed = _switches[@switch].Find(key);
            var id = listed?.App == app ? listed.Id : RuleId(app, Names.OnosId(@switch), key);
            var idleTimeout = app == AppNames.Reactive ? _options.ReactiveTimeout : (TimeSpan?)null;
            return new AppRule(SnapshotGroups.ToSwitch(rule), app, table, id) { IdleTimeout = idleTimeout };
        }
    }

    public long RuleId(string app, string switchId, EntryKey key)
    {
        lock (_gate)
        {
            return _apps.RuleId(app, switchId, key);
        }
    }

    public void Add(int @switch, IReadOnlyList<AppRule> rules)
    {
        lock (_gate)
        {
            _switches[@switch].Add(rules, Now);
            MissPollsAfterBurst(@switch, rules.Count);
        }
    }

    public void Remove(int @switch, IReadOnlyList<EntryKey> keys)
    {
        lock (_gate)
        {
            _switches[@switch].Remove(keys, Now);
            MissPollsAfterBurst(@switch, keys.Count);
        }
    }

    public void Poll()
    {
        lock (_gate)
        {
            if (_stopped)
            {
                return;
            }

            var now = Now;
            _fabric.Advance(now);
            foreach (var @switch in Switches)
            {
                PollSwitch(@switch, now);
            }

            _polls++;
            ScheduleNextPoll();
        }
    }

    /// <summary>Counts the traffic up to now, makes the change, and lets the traffic follow it.</summary>
    public void ChangeFabric(Action<IFabric> change)
    {
        lock (_gate)
        {
            _fabric.Advance(Now);
            change(_fabric);
            _fabric.Advance(Now);
        }
    }

    public void Rewire(Action<Wiring> change)
    {
        List<int> reconnected = [];
        ChangeFabric(fabric =>
        {
            var before = Network;
            change(_wiring);
            fabric.Rewire(_wiring.Physical);
            LimitGroupTables();
            reconnected = UpdateConnections();
            RemoveStaleRoutes(before);
            RenewFloodRules();
        });

        foreach (var @switch in reconnected)
        {
            Reconnected?.Invoke(@switch);
        }
    }

    public void Restart()
    {
        ChangeFabric(_ => ResetToStockRules());
        LoseConfig();
    }

    public void LoseConfig() => ConfigLost?.Invoke();

    public void SetRulesFrozen(int @switch, bool frozen)
    {
        lock (_gate)
        {
            _switches[@switch].RulesFrozen = frozen;
        }
    }

    /// <summary>The rule as the APIs show it, after <see cref="ListOurRulesAs"/>.</summary>
    public AppRule AsListed(AppRule rule)
    {
        if (rule.Owner != Owner.Ours || ListOurRulesAs is not { } alter)
        {
            return rule;
        }

        return rule with
        {
            Rule = alter(rule.Rule),
            OnosSpelling = null,
        };
    }

    /// <inheritdoc cref="SandboxServer.State"/>
    public Snapshot TrueState()
    {
        lock (_gate)
        {
            _fabric.Advance(Now);
            var state = FabricSnapshot.Take(_fabric, _wiring.Physical, GroupsOf, Now);
            return state with { Reactive = Reactive is not null };
        }
    }

    public async ValueTask DisposeAsync()
    {
        lock (_gate)
        {
            if (_stopped)
            {
                return;
            }

            _stopped = true;
        }

        await _pollTimer.DisposeAsync();
        await _fabric.DisposeAsync();
    }

    private ManagedSwitch Manage(Switch @switch, int index)
    {
        var isOnos = _options.Apis.HasFlag(SandboxApis.Onos);
        var managed = new ManagedSwitch(index, _fabric, Now) { DeletesByWildcard = isOnos && @switch.IsOpenFlow10 };
        managed.Groups.DeletesUnknownGroups = isOnos;
        return managed;
    }

    private void LimitGroupTables()
    {
        foreach (var (managed, @switch) in _switches.Zip(_wiring.Physical.Switches))
        {
            managed.Groups.Capacity = @switch.IsOpenFlow10 ? 0 : @switch.KnownGroupTableSize;
        }
    }

    /// <summary>The timer is armed afresh after each poll, so that slow polls never queue up.</summary>
    private void ScheduleNextPoll() => _pollTimer.Change(_options.Poll, Timeout.InfiniteTimeSpan);

    private void PollSwitch(int @switch, DateTimeOffset now)
    {
        try
        {
            _switches[@switch].Poll(now, isGroupPoll: _polls % PollsPerGroupPoll == 0);
        }
        catch (IOException)
        {
            _wiring.SetConnected(@switch, connected: false);
            _switches[@switch].SetConnected(connected: false, now);
        }
    }

    private void MissPollsAfterBurst(int @switch, int changes)
    {
        if (changes >= BurstSize)
        {
            _switches[@switch].PollsToMiss = _options.PollsMissedAfterBurst;
        }
    }

    /// <summary>Brings the control channels in step with the wiring, and returns the switches that are back.</summary>
    private List<int> UpdateConnections()
    {
        var reconnected = new List<int>();
        foreach (var (@switch, managed) in _switches.Index())
        {
            var connected = _wiring.IsConnected(@switch);
            if (connected && !managed.Status.Connected)
            {
                reconnected.Add(@switch);
            }

            managed.SetConnected(connected, Now);
        }

        return reconnected;
    }

    /// <summary>Returns the port that the reactive app sends the packet out of, if any.</summary>
    private uint? OnPacketIn(SwitchPort arrival, Headers packet)
    {
        lock (_gate)
        {
            var managed = _switches[arrival.Switch];
            if (_stopped || !managed.Status.Connected)
            {
                return null;
            }

            var rule = Reactive?.RuleFor(Network, arrival, packet);
            if (rule is null)
            {
                return null;
            }

            var listed = managed.Find(new EntryKey(Table: 0, rule.Key));
            if (listed?.Rule != rule)
            {
                managed.Add([NewRule(arrival.Switch, rule, AppNames.Reactive)], Now);
            }

            return rule.Treatment.PlainOutput;
        }
    }

    private void RemoveStaleRoutes(Network before)
    {
        var staleRoutes = new StaleRoutes(before, Network, RulesOf);
        foreach (var (@switch, managed) in _switches.Index())
        {
            managed.RemoveWhere(listing => staleRoutes.Contains(@switch, listing.Rule), Now);
        }
    }

    private void RenewFloodRules()
    {
        if (!_options.OpenDaylight.Flood)
        {
            return;
        }

        // From the real links, since l2switch waits for discovery to end before it floods.
        var floodRules = new FloodRules(_wiring.Physical);
        foreach (var (@switch, managed) in _switches.Index())
        {
            var wanted = floodRules.For(@switch).ToHashSet();
            managed.RemoveWhere(listing => IsObsolete(listing.Rule, wanted), Now);

            var installed = managed.Listings.Select(listing => listing.Rule.Rule);
            var missing = wanted.Except(installed).Select(rule => NewRule(@switch, rule, AppNames.L2Switch));
            managed.Add([.. missing], Now);
        }

        static bool IsObsolete(AppRule rule, HashSet<Rule> wanted) =>
            FloodRules.IsFloodRule(rule) && !wanted.Contains(rule.Rule);
    }

    private void ResetToStockRules()
    {
        _apps = new AppRegistry(_options.RuleIdBits);
        foreach (var (@switch, managed) in _switches.Index())
        {
            managed.Purge();
            managed.Add([.. StockRulesOf(@switch)], Now);
        }

        RenewFloodRules();
    }

    private void InstallStartingGroups(int @switch, Snapshot snapshot)
    {
        var groups = _switches[@switch].Groups;
        foreach (var entry in SnapshotGroups.StartingGroups(snapshot, @switch))
        {
            var group = SnapshotGroups.ToSwitch(entry);
            if (entry.Owner != Owner.Ours)
            {
                groups.Post(group, Cookies.OfOthersGroup(group.Id));
            }
            else if (_options.Apis.HasFlag(SandboxApis.OpenDaylight))
            {
                groups.AddFromConfig(group);
            }
            else
            {
                groups.Post(group, Cookies.OfGroup(group.Id));
            }
        }
    }

    /// <summary>Installs the snapshot's entries, and the stock rules that it lacks.</summary>
    private void InstallStartingRules(int @switch, IReadOnlyList<FlowEntry> entries)
    {
        var snapshotKeys = entries.Where(entry => entry.Table == 0).Select(entry => entry.Rule.Key).ToHashSet();
        var stockRules = StockRulesOf(@switch).Where(stock => !snapshotKeys.Contains(stock.Rule.Key));
        var snapshotRules = entries.Select((entry, position) => RuleOfSnapshot(@switch, entry, position));
        _switches[@switch].Add([.. stockRules, .. snapshotRules], Now);
    }

    private IEnumerable<AppRule> StockRulesOf(int @switch)
    {
        var rules = StockRules.For(_options, ipv6: Reactive is { ForwardsIPv6: true });
        return rules.Select(rule => NewRule(@switch, rule, AppNames.Core));
    }

    private AppRule RuleOfSnapshot(int @switch, FlowEntry entry, int position)
    {
        var app = entry.Owner switch
        {
            Owner.Ours => AppNames.Ours,
            Owner.Reactive => AppNames.Reactive,
            _ => entry.App ?? AppNames.Other,
        };
        var rule = NewRule(@switch, entry.Rule, app, entry.Table);

        // OpenDaylight's clients can change only the rules in its config store.
        if (entry.Owner == Owner.Ours && _options.Apis.HasFlag(SandboxApis.OpenDaylight))
        {
            rule = rule with { Config = new ConfigOrigin($"snapshot-{position}", Cookies.Ours) };
        }

        return long.TryParse(entry.Id, NumberStyles.None, null, out var id) ? rule with { Id = id } : rule;
    }
}
