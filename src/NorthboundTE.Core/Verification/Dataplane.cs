using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>Walks packets through a snapshot's tables as the switches would. Safe to share between threads.</summary>
public sealed class Dataplane
{
    private readonly Network _network;
    private readonly FlowTable[] _tables;
    private readonly Forwarding _forwarding;

    /// <summary>Rules of ours that are still pending count as absent; other apps' may land at any moment, and count as present.</summary>
    public Dataplane(Snapshot snapshot)
    {
        _network = snapshot.Network;
        _forwarding = new Forwarding(_network);
        _tables = new FlowTable[snapshot.Tables.Count];
        Parallel.For(0, _tables.Length, @switch => _tables[@switch] = TableOf(snapshot.Tables[@switch]));
        Hosts = new HostMatches(_network);
    }

    public HostMatches Hosts { get; }

    // A detour may visit a switch a few times, but only a loop outlasts this.
    private int MaxHops => (3 * _tables.Length) + 8;

    public FlowTable TableOf(int @switch) => _tables[@switch];

    public Journey Walk(Flow flow, Journey? reuse = null) =>
        Walk(flow.Packet(Hosts), _network.Hosts[flow.Source].Location, flow.Destination, reuse);

    public Journey Walk(in Probe probe) => Walk(probe.Packet, probe.Entry, probe.Destination);

    /// <summary>Follows a packet that enters at <paramref name="entry"/> and is meant for the host <paramref name="destination"/>.</summary>
    public Journey Walk(in Headers sent, SwitchPort entry, int destination, Journey? reuse = null) =>
        Walk(sent, entry, destination, reuse ?? new Journey(), pastGaps: true);

    /// <summary>Stops where the rules leave off, so the journey's <see cref="Journey.Outcome"/> is its <see cref="Journey.Fate"/>.</summary>
    internal Journey WalkByRules(in Headers sent, SwitchPort entry, int destination, Journey journey) =>
        Walk(sent, entry, destination, journey, pastGaps: false);

    private static FlowTable TableOf(IReadOnlyList<FlowEntry> entries) =>
        new(Pipeline.WithImpliedMiss(entries).Where(entry => entry is not { Owner: Owner.Ours, Pending: true }));

    private Journey Walk(in Headers sent, SwitchPort entry, int destination, Journey journey, bool pastGaps)
    {
        journey.Hops.Clear();
        journey.MetPolicy = false;
        journey.IsFloodFollowed = false;
        journey.FloodCopies = 0;
        Fate? whereRulesEnd = null;
        var (packet, at) = (sent, entry);

        for (var hopsLeft = MaxHops; hopsLeft > 0; hopsLeft--)
        {
            var hit = _tables[at.Switch].Lookup(packet with { InPort = at.Port }, out var tied);
            var step = tied ? Step.End(Fate.Ambiguous) : _forwarding.Apply(hit, at, ref packet, sent, destination);
            journey.MetPolicy |= hit is { Owner: Owner.Foreign };
            if (pastGaps && step.Fate == Fate.Flooded && Flood.CanFollow(hit))
            {
                whereRulesEnd ??= Fate.Flooded;
                var flood = new Flood(_network, _tables, _forwarding, sent, destination);
                return Finish(flood.Follow(at, hit!, journey));
            }

            if (pastGaps && step.Fate is Fate.Reported or Fate.Unrouted or Fate.Flooded)
            {
                whereRulesEnd ??= step.Fate;
                step = _forwarding.ByController(at, destination);
            }

            journey.Hops.Add(new Hop(at.Switch, at.Port, hit, step.Link));
            if (step.Fate is { } end)
            {
                return Finish(end);
            }

            at = _network.FarEnd(step.Link);
        }

        return Finish(Fate.Loop);

        Journey Finish(Fate outcome)
        {
            (journey.Fate, journey.Outcome) = (whereRulesEnd ?? outcome, outcome);
            return journey;
        }
    }
}
