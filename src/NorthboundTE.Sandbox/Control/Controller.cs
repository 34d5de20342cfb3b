using System.Globalization;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Fabrics;

namespace NorthboundTE.Sandbox.Control;

/// <summary>
/// The one controller behind every API. All state changes under one lock, and what it hands out is immutable,
/// so that a large reply is written without holding up the polls.
/// </summary>
internal sealed class Controller : IAsyncDisposable
{
    private const int Burst = 100;

    /// <summary>The model's traffic has run this long at the start, so that even a lone reading of bytes and age gives a rate.</summary>
    private static readonly TimeSpan HeadStart = TimeSpan.FromMinutes(10);

    private readonly Lock _gate = new();
    private readonly Wiring _wiring;
    private readonly IFabric _fabric;
    private readonly SandboxOptions _options;
    private readonly ManagedSwitch[] _switches;
    private readonly ITimer _pollTimer;
    private AppRegistry _apps;
    private bool _stopped;

    public Controller(Wiring wiring, IFabric fabric, SandboxOptions options)
    {
        (_wiring, _fabric, _options) = (wiring, fabric, options);
        _apps = new AppRegistry(options.RuleIdBits);
        _switches =
        [
            .. wiring.Physical.Switches.Select(
                (@switch, index) =>
                    new ManagedSwitch(index, fabric, Now)
                    {
                        DeletesByWildcard = @switch.IsOpenFlow10 && options.Apis.HasFlag(SandboxApis.Onos),
                    }
            ),
        ];
        _pollTimer = options.Time.CreateTimer(_ => Poll(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        Names = new SwitchNames(wiring.Physical);
        Reactive = options.Reactive && !options.OpenDaylight.Flood ? new ReactiveForwarding(options) : null;
        fabric.PacketIn = Forward;
    }

    /// <summary>Raised, outside the lock, with the index of a switch that is back.</summary>
    public event Action<int>? Reconnected;

    /// <summary>Raised, outside the lock, when what clients have stored is gone.</summary>
    public event Action? ConfigLost;

    public TimeProvider Time => _options.Time;

    /// <inheritdoc cref="SandboxServer.ListOurRulesAs"/>
    public Func<Rule, Rule>? ListOurRulesAs { get; set; }

    public SwitchNames Names { get; }

    public ReactiveForwarding? Reactive { get; }

    /// <inheritdoc cref="Wiring.Discovered"/>
    public Network Network => _wiring.Discovered;

    /// <summary>In whole milliseconds, as ONOS reports it, so that counters agree exactly with their time stamps.</summary>
    public DateTimeOffset Now =>
        DateTimeOffset.FromUnixTimeMilliseconds(_options.Time.GetUtcNow().ToUnixTimeMilliseconds());

    public SwitchStatus StatusOf(int @switch) => _switches[@switch].Status;

    public Listing[] RulesOf(int @switch) => Locked(() => _switches[@switch].Listings.ToArray());

    public Dictionary<string, int> AppNumbers() => Locked(() => _apps.Numbers());

    public void Start(IReadOnlyList<IReadOnlyList<FlowEntry>> tables, Demands demands) =>
        Locked(() =>
        {
            Reactive?.ForwardsIPv6 =
                demands.Flows.Any(flow => flow.Key.Value.EthType == EthTypes.IPv6)
                || Network.Hosts.Any(host =>
                    host.Addresses.Count > 0
                    && host.Addresses.All(address => IpBits.EthTypeOf(address) == EthTypes.IPv6)
                );
            foreach (var (@switch, table) in tables.Index())
            {
                var taken = table.Where(entry => entry.Table == 0).Select(entry => entry.Rule.Key).ToHashSet();
                _switches[@switch]
                    .Add(
                        [
                            .. StockRulesOf(@switch).Where(stock => !taken.Contains(stock.Rule.Key)),
                            .. table.Select((entry, position) => Adopt(@switch, entry, position)),
                        ],
                        Now
                    );
            }

            RenewFloodRules();
            _fabric.Carry(demands, Now);
            if (_options.ColdStart)
            {
                _fabric.Advance(Now);
                _pollTimer.Change(_options.Poll, Timeout.InfiniteTimeSpan);
                return;
            }

            _fabric.Advance(Now - HeadStart);
            Poll();
        });

    /// <summary>Gives a rule its id. A rule that is written again keeps the one it has.</summary>
    public AppRule NewRule(int @switch, Rule rule, string app, int table = 0) =>
        Locked(() =>
        {
            var slot = new Slot(table, rule.Key);
            var id =
                _switches[@switch].RuleIn(slot) is { } listed && listed.App == app
                    ? listed.Id
                    : RuleId(app, Names.OnosId(@switch), slot);
            return new AppRule(rule, app, table, id)
            {
                IdleTimeout = app == AppNames.Reactive ? _options.ReactiveTimeout : null,
            };
        });

    public long RuleId(string app, string switchId, Slot slot) => Locked(() => _apps.RuleId(app, switchId, slot));

    public void Add(int @switch, IReadOnlyList<AppRule> rules) =>
        Write(@switch, rules.Count, managed => managed.Add(rules, Now));

    public void Remove(int @switch, IReadOnlyList<Slot> slots) =>
        Write(@switch, slots.Count, managed => managed.Remove(slots, Now));

    public void Poll() =>
        Locked(() =>
        {
            if (_stopped)
            {
                return;
            }

            var now = Now;
            _fabric.Advance(now);
            foreach (var (@switch, managed) in _switches.Index())
            {
                try
                {
                    managed.Poll(now);
                }
                catch (IOException)
                {
                    _wiring.SetConnected(@switch, connected: false);
                    managed.SetConnected(false, now);
                }
            }

            // Armed afresh each time, so that slow polls never queue up.
            _pollTimer.Change(_options.Poll, Timeout.InfiniteTimeSpan);
        });

    public void ChangeFabric(Action<IFabric> change) =>
        Locked(() =>
        {
            _fabric.Advance(Now);
            change(_fabric);
            _fabric.Advance(Now);
        });

    public void Rewire(Action<Wiring> change)
    {
        var back = new List<int>();
        ChangeFabric(fabric =>
        {
            var before = Network;
            change(_wiring);
            fabric.Rewire(_wiring.Physical);
            back.AddRange(
                Enumerable
                    .Range(0, _switches.Length)
                    .Where(@switch => _wiring.IsConnected(@switch) && !StatusOf(@switch).Connected)
            );
            foreach (var (@switch, managed) in _switches.Index())
            {
                managed.SetConnected(_wiring.IsConnected(@switch), Now);
            }

            WithdrawReactiveRoutes(before);
            RenewFloodRules();
        });
        back.ForEach(@switch => Reconnected?.Invoke(@switch));
    }

    public void Restart()
    {
        ChangeFabric(_ =>
        {
            _apps = new AppRegistry(_options.RuleIdBits);
            foreach (var (@switch, managed) in _switches.Index())
            {
                managed.Forget();
                managed.Add([.. StockRulesOf(@switch)], Now);
            }

            RenewFloodRules();
        });
        LoseConfig();
    }

    public void LoseConfig() => ConfigLost?.Invoke();

    public void SetRulesFrozen(int @switch, bool frozen) => Locked(() => _switches[@switch].RulesFrozen = frozen);

    public AppRule AsListed(AppRule rule) =>
        rule.Owner == Owner.Ours && ListOurRulesAs is { } alter
            ? rule with
            {
                Rule = alter(rule.Rule),
                OnosSpelling = null,
            }
            : rule;

    public Snapshot TrueState() =>
        Locked(() =>
        {
            _fabric.Advance(Now);
            var readAt = Now.ToUnixTimeMilliseconds() / 1000.0;
            var readings = _switches.Select((_, @switch) => _fabric.Read(@switch)).ToArray();
            return new Snapshot(
                _wiring.Physical,
                [.. readings.Select(reading => reading.Entries.Select(EntryOf).ToArray())]
            )
            {
                Live = true,
                Reactive = Reactive is not null,
                PortCounters = readings
                    .SelectMany(
                        (reading, @switch) =>
                            reading.Ports.Select(port => (Place: new SwitchPort(@switch, port.Port), port.Sent))
                    )
                    .ToDictionary(
                        port => port.Place,
                        port => new RuleCounters(
                            port.Sent.Bytes,
                            port.Sent.Packets,
                            port.Sent.Age,
                            ReadAt: port.Sent.Age
                        )
                    ),
            };

            FlowEntry EntryOf(EntryReading entry) =>
                new(entry.Rule.Rule, entry.Rule.Owner)
                {
                    Id = entry.Rule.Id.ToString(CultureInfo.InvariantCulture),
                    App = entry.Rule.App,
                    Table = entry.Rule.Table,
                    Counters = new RuleCounters(entry.Tally.Bytes, entry.Tally.Packets, entry.Tally.Age, readAt),
                };
        });

    public async ValueTask DisposeAsync()
    {
        if (!Locked(() => Interlocked.Exchange(ref _stopped, true)))
        {
            await _pollTimer.DisposeAsync();
            await _fabric.DisposeAsync();
        }
    }

    private uint? Forward(SwitchPort arrival, Headers packet) =>
        Locked(() =>
        {
            var managed = _switches[arrival.Switch];
            if (_stopped || !managed.Status.Connected || Reactive?.RuleFor(Network, arrival, packet) is not { } rule)
            {
                return null;
            }

            if (managed.RuleIn(new Slot(0, rule.Key))?.Rule != rule)
            {
                managed.Add([NewRule(arrival.Switch, rule, AppNames.Reactive)], Now);
            }

            return rule.Treatment.PlainOutput;
        });

    private void WithdrawReactiveRoutes(Network before)
    {
        var moved = before
            .Hosts.Where(host => !Network.HostsWith(host.Mac).Any(now => Network.Hosts[now].Location == host.Location))
            .Select(host => host.Mac)
            .ToHashSet();
        List<Func<int, AppRule, bool>> dooms =
        [
            (_, rule) => rule.Owner == Owner.Reactive && moved.Contains(rule.Rule.Match.Value.EthDst),
        ];
        foreach (var lost in before.Links.Where(link => Network.LinkAt(link.From) < 0))
        {
            var stranded = _switches[lost.From.Switch]
                .Listings.Select(listing => listing.Rule)
                .Where(rule => rule.Owner == Owner.Reactive && rule.Rule.Treatment.PlainOutput == lost.From.Port);
            dooms.Add(ReactiveForwarding.Casualties(before, lost, stranded.Select(rule => rule.Rule)));
        }

        foreach (var (@switch, managed) in _switches.Index())
        {
            managed.Remove(listing => dooms.Exists(doomed => doomed(@switch, listing.Rule)), Now);
        }
    }

    private void RenewFloodRules()
    {
        if (!_options.OpenDaylight.Flood)
        {
            return;
        }

        // From the real links, since l2switch waits for discovery to end before it floods.
        var flood = new FloodRules(_wiring.Physical);
        foreach (var (@switch, managed) in _switches.Index())
        {
            var wanted = flood.For(@switch).ToHashSet();
            managed.Remove(listing => IsFloodRule(listing.Rule) && !wanted.Contains(listing.Rule.Rule), Now);
            var missing = wanted.Except(managed.Listings.Select(listing => listing.Rule.Rule));
            managed.Add([.. missing.Select(rule => NewRule(@switch, rule, AppNames.L2Switch))], Now);
        }

        static bool IsFloodRule(AppRule rule) => rule is { App: AppNames.L2Switch, Rule.Match.InPort: not null };
    }

    private IEnumerable<AppRule> StockRulesOf(int @switch) =>
        StockRules
            .For(_options, Reactive is { ForwardsIPv6: true })
            .Select(rule => NewRule(@switch, rule, AppNames.Core));

    private AppRule Adopt(int @switch, FlowEntry entry, int position)
    {
        var app = entry.Owner switch
        {
            Owner.Ours => AppNames.Ours,
            Owner.Reactive => AppNames.Reactive,
            _ => entry.App ?? AppNames.Other,
        };

        // OpenDaylight's clients can change only what is in its config store.
        var configured = entry.Owner == Owner.Ours && _options.Apis.HasFlag(SandboxApis.OpenDaylight);
        var rule = NewRule(@switch, entry.Rule, app, entry.Table) with
        {
            Config = configured ? new ConfigOrigin($"snapshot-{position}", Cookies.Ours) : null,
        };
        return long.TryParse(entry.Id, NumberStyles.None, null, out var id) ? rule with { Id = id } : rule;
    }

    private void Write(int @switch, int changes, Action<ManagedSwitch> write) =>
        Locked(() =>
        {
            write(_switches[@switch]);
            if (changes >= Burst)
            {
                _switches[@switch].PollsToMiss = _options.PollsMissedAfterBurst;
            }
        });

    private void Locked(Action action)
    {
        lock (_gate)
        {
            action();
        }
    }

    private T Locked<T>(Func<T> read)
    {
        lock (_gate)
        {
            return read();
        }
    }
}
