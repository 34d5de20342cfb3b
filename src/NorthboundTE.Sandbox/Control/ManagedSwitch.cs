using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NorthboundTE.Sandbox.Fabrics;

namespace NorthboundTE.Sandbox.Control;

/// <summary>A switch's connection, and what its last poll found.</summary>
internal sealed record SwitchStatus(
    bool Connected,
    DateTimeOffset Since,
    DateTimeOffset PolledAt,
    SwitchReading Reading
)
{
    /// <summary>
    /// What was really on the switch at the last poll, even if it could not be read. Null before the first.
    /// </summary>
    public IReadOnlyList<EntryReading>? ActiveEntries { get; init; }
}

/// <summary>
/// The controller's store of one switch's rules. Changes are sent at once, but only a poll confirms them,
/// and a refusal is never reported. Changes for a disconnected switch are lost.
/// </summary>
internal sealed class ManagedSwitch(int index, IFabric fabric, DateTimeOffset start)
{
    private readonly Dictionary<Slot, Listing> _listed = [];

    /// <summary>Rules whose slot another app has since taken. They cannot be seen or deleted until it is free again.</summary>
    private readonly List<AppRule> _hidden = [];

    public SwitchStatus Status { get; private set; } = new(Connected: true, start, start, new SwitchReading([], []));

    public int PollsToMiss { get; set; }

    /// <summary>
    /// Whether a delete also takes every narrower entry, at any priority, as ONOS's do in OpenFlow 1.0.
    /// </summary>
    public bool DeletesByWildcard { get; init; }

    /// <summary>Whether polls fail to read the rules.</summary>
    public bool RulesFrozen { get; set; }

    public IEnumerable<Listing> Listings => _listed.Values;

    public AppRule? RuleIn(Slot slot) => _listed.TryGetValue(slot, out var listing) ? listing.Rule : null;

    public void SetConnected(bool connected, DateTimeOffset now) =>
        Status = connected == Status.Connected ? Status : Status with { Connected = connected, Since = now };

    public void Add(IReadOnlyList<AppRule> rules, DateTimeOffset now)
    {
        if (!Status.Connected)
        {
            return;
        }

        var taken = fabric
            .Install(index, [.. rules.Where(rule => rule.Flaw != Flaw.Refused)])
            .ToHashSet(ReferenceEqualityComparer.Instance);

        // ONOS keeps a refused rule, to try it again at each poll. OpenDaylight sends a rule once.
        foreach (var rule in rules.Where(rule => rule.Config is null || taken.Contains(rule)))
        {
            if (
                _listed.TryGetValue(rule.Slot, out var earlier)
                && earlier.Rule.App != rule.App
                && earlier.State != RuleState.PendingRemove
                && rule.Config is null
            )
            {
                _hidden.RemoveAll(twin => twin.Slot == rule.Slot && twin.App == rule.App);
                _hidden.Add(earlier.Rule);
            }

            _listed[rule.Slot] = new Listing(rule, RuleState.PendingAdd, now) { OnSwitch = taken.Contains(rule) };
        }
    }

    public void Remove(Func<Listing, bool> doomed, DateTimeOffset now) =>
        Remove([.. Listings.Where(doomed).Select(listing => listing.Rule.Slot)], now);

    public void Remove(IReadOnlyList<Slot> slots, DateTimeOffset now)
    {
        if (!Status.Connected || slots.Count == 0)
        {
            return;
        }

        fabric.Remove(index, slots);
        if (DeletesByWildcard)
        {
            RemoveNarrower(slots);
        }

        foreach (var slot in slots)
        {
            if (_listed.Remove(slot, out var listing) && !listing.OnSwitch)
            {
                _listed[slot] = listing with { State = RuleState.PendingRemove };
            }

            if (_hidden.FindLastIndex(twin => twin.Slot == slot) is >= 0 and var position)
            {
                var twin = _hidden[position];
                _hidden.RemoveAt(position);
                Add([twin], now);
            }
        }
    }

    public void Forget()
    {
        fabric.Remove(index, [.. _listed.Keys]);
        _listed.Clear();
        _hidden.Clear();
        Status = Status with { Reading = Status.Reading with { Entries = [] }, ActiveEntries = [] };
    }

    public void Poll(DateTimeOffset now)
    {
        if (!Status.Connected)
        {
            return;
        }

        if (PollsToMiss > 0)
        {
            PollsToMiss--;
            return;
        }

        var reading = fabric.Read(index);
        Status = Status with
        {
            PolledAt = now,
            Reading = RulesFrozen ? reading with { Entries = Status.Reading.Entries } : reading,
            ActiveEntries = reading.Entries,
        };
        if (RulesFrozen)
        {
            return;
        }

        foreach (var (rule, tally) in Status.Reading.Entries)
        {
            ref var listing = ref CollectionsMarshal.GetValueRefOrNullRef(_listed, rule.Slot);
            if (!Unsafe.IsNullRef(ref listing) && ReferenceEquals(listing.Rule, rule) && rule.Flaw == Flaw.None)
            {
                listing = listing with
                {
                    State = RuleState.Added,
                    LastSeen = now,
                    Tally = tally,
                    LastUsed = tally.Bytes == listing.Tally.Bytes ? listing.LastUsed : now,
                };
            }
        }

        Remove(listing => listing.State == RuleState.Added && now - listing.LastUsed > listing.Rule.IdleTimeout, now);
        SettleRefused();
    }

    /// <summary>The controller goes on listing those entries as added, and sends them again at the next poll.</summary>
    private void RemoveNarrower(IReadOnlyList<Slot> slots)
    {
        // OpenDaylight's deletes are strict.
        var deletes = slots.Where(slot => RuleIn(slot) is { Config: null }).ToList();
        var narrower = _listed
            .Keys.Except(slots)
            .Where(slot => deletes.Exists(delete => delete.Key.Match.Covers(slot.Key.Match)))
            .ToList();
        fabric.Remove(index, narrower);
        foreach (var slot in narrower)
        {
            _listed[slot] = _listed[slot] with { OnSwitch = false };
        }
    }

    private void SettleRefused()
    {
        var refused = Listings
            .Where(listing => !listing.OnSwitch)
            .ToLookup(listing => listing.State, listing => listing.Rule);
        foreach (var rule in refused[RuleState.PendingRemove])
        {
            _listed.Remove(rule.Slot);
        }

        var missing = refused[RuleState.PendingAdd].Concat(refused[RuleState.Added]);
        foreach (var rule in fabric.Install(index, [.. missing.Where(rule => rule.Flaw != Flaw.Refused)]))
        {
            _listed[rule.Slot] = _listed[rule.Slot] with { OnSwitch = true };
        }
    }
}
