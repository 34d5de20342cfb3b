using System.Runtime.CompilerServices;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>Walks packets through a snapshot's tables as the switches would. Safe to share between threads.</summary>
public sealed class Dataplane
{
    // Delegation's detours may visit a switch a few times, but only a loop outlasts these limits.
    private const int MaxVisitsPerSwitch = 3;
    private const int SpareHops = 8;

    /// <summary>
    /// A plan walks packets through the same tables several times, and most tables stay as they are. No snapshot's
    /// array is ever changed.
    /// </summary>
    private static readonly ConditionalWeakTable<FlowEntry[], FlowTable> Indexes = [];

    private readonly Network _network;
    private readonly FlowTable[] _tables;
    private readonly Forwarding _forwarding;

    /// <summary>
    /// Rules of ours that are still pending count as absent; other apps' may land at any moment, and count as present.
    /// </summary>
    public Dataplane(Snapshot snapshot)
    {
        _network = snapshot.Network;
        _forwarding = new Forwarding(_network);
        Hosts = new HostMatches(_network);
        _tables = InParallel.Map(snapshot.Tables.Count, @switch => SharedIndex(snapshot.Tables[@switch]));
    }

    private Dataplane(Dataplane intact, Network network)
    {
        _network = network;
        _forwarding = new Forwarding(network);
        _tables = intact._tables;
        Hosts = intact.Hosts;
    }

    /// <summary>The network whose links the journeys name.</summary>
    public Network Network => _network;

    public HostMatches Hosts { get; }

    private int MaxHops => (MaxVisitsPerSwitch * _tables.Length) + SpareHops;

    public FlowTable TableOf(int @switch) => _tables[@switch];

    /// <summary>The same tables, on the network with a link's cable cut. Links have other indexes there.</summary>
    public Dataplane WithCut(int link) => new(this, _network.WithCut(link));

    /// <summary>Follows a probe from a port on its way, at which it has these headers.</summary>
    public Journey Resume(in Probe probe, in Headers packet, SwitchPort ingress, Journey journey) =>
        Walk(probe.Packet, packet, ingress, probe.Destination, journey, byRulesAlone: false);

    public Journey Walk(Flow flow, Journey? reuse = null) =>
        Walk(flow.Packet(Hosts), _network.Hosts[flow.Source].Location, flow.Destination, reuse);

    public Journey Walk(in Probe probe) => Walk(probe.Packet, probe.Entry, probe.Destination);

    /// <summary>
    /// Follows a packet that enters at <paramref name="entry"/> and is meant for the host
    /// <paramref name="destination"/>.
    /// </summary>
    public Journey Walk(in Headers sent, SwitchPort entry, int destination, Journey? reuse = null) =>
        Walk(sent, sent, entry, destination, reuse ?? new Journey(), byRulesAlone: false);

    /// <summary>
    /// Stops where the rules leave off, so the journey's <see cref="Journey.Outcome"/> is its
    /// <see cref="Journey.Fate"/>.
    /// </summary>
    internal Journey WalkByRules(in Probe probe, Journey journey) =>
        Walk(probe.Packet, probe.Packet, probe.Entry, probe.Destination, journey, byRulesAlone: true);

    private static FlowTable SharedIndex(IReadOnlyList<FlowEntry> table) =>
        table is FlowEntry[] entries ? Indexes.GetValue(entries, Index) : Index(table);

    private static FlowTable Index(IReadOnlyList<FlowEntry> table) =>
        new(Pipeline.WithImpliedMiss(table).Where(entry => !entry.IsUnconfirmed));

    private Journey Walk(
        in Headers sent,
        Headers packet,
        SwitchPort ingress,
        int destination,
        Journey journey,
        bool byRulesAlone
    )
    {
        journey.Reset();
        Fate? fateByRules = null;

        for (var hopsLeft = MaxHops; hopsLeft > 0; hopsLeft--)
        {
            var entry = _tables[ingress.Switch].Lookup(packet with { InPort = ingress.Port }, out var tied);
            var step = Step.End(Fate.Ambiguous);
            if (!tied)
            {
                step = _forwarding.Apply(entry, ingress, ref packet, sent, destination);
            }

            journey.MetPolicy |= entry is { Owner: Owner.Foreign };

            if (!byRulesAlone && step.Fate is { } fate && fate.LacksRoute())
            {
                fateByRules ??= fate;
                if (fate == Fate.Flooded && FloodWalk.CanFollow(entry))
                {
                    var flood = new FloodWalk(_network, _tables, _forwarding, sent, destination);
                    return Finish(flood.Follow(ingress, entry, journey));
                }

                step = _forwarding.ByController(ingress, destination);
            }

            journey.Hops.Add(new Hop(ingress.Switch, ingress.Port, entry, step.Link));
            if (step.Fate is { } outcome)
            {
                return Finish(outcome);
            }

            ingress = _network.FarEnd(step.Link);
        }

        return Finish(Fate.Loop);

        Journey Finish(Fate outcome)
        {
            journey.Fate = fateByRules ?? outcome;
            journey.Outcome = outcome;
            return journey;
        }
    }
}
