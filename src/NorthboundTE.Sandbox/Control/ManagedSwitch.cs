using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NorthboundTE.Sandbox.Fabrics;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Control;

/// <summary>
/// The controller's store of one switch's rules. Changes are sent at once, but only a poll confirms them,
/// and a refusal is never reported. Changes for a disconnected switch are lost.
/// </summary>
internal sealed class ManagedSwitch(int index, IFabric fabric, DateTimeOffset start)
{
    private readonly Dictionary<EntryKey, Listing> _listed = [];

    /// <summary>
    /// Rules whose entry another app has since overwritten. They cannot be seen or deleted until that app's rule is
    /// gone.
    /// </summary>
    private readonly List<AppRule> _hidden = [];

    public SwitchStatus Status { get; private set; } = new(Connected: true, start, start, SwitchReading.Empty);

    public GroupStore Groups => field ??= new GroupStore(index, fabric, OnGroupDeleted);

    public int PollsToMiss { get; set; }

    /// <summary>
    /// Whether a delete also takes every narrower entry, at any priority, as ONOS's do in OpenFlow 1.0.
    /// </summary>
    public bool DeletesByWildcard { get; init; }

    /// <summary>Whether polls fail to read the rules.</summary>
    public bool RulesFrozen { get; set; }

    public IEnumerable<Listing> Listings => _listed.Values;

    public AppRule? Find(EntryKey key) => _listed.TryGetValue(key, out var listing) ? listing.Rule : null;

    public void SetConnected(bool connected, DateTimeOffset now)
    {
        if (connected != Status.Connected)
        {
            Status = Status with { Connected = connected, Since = now };
            Groups.SetConnected(connected);
        }
    }

    public void Add(IReadOnlyList<AppRule> rules, DateTimeOffset now)
    {
        if (!Status.Connected)
        {
            return;
        }

        var installed = Install(rules).ToHashSet(ReferenceEqualityComparer.Instance);
        foreach (var rule in rules)
        {
            var onSwitch = installed.Contains(rule);
            if (rule.Config is null)
            {
                HideOverwrittenRule(rule);
            }
            else if (!onSwitch)
            {
                // ONOS keeps a refused rule, to try it again at each poll. OpenDaylight sends a rule once.
                continue;
            }

            _listed[rule.Key] = new Listing(rule, RuleState.PendingAdd, now) { OnSwitch = onSwitch };
        }
    }

    public void RemoveWhere(Func<Listing, bool> predicate, DateTimeOffset now)
    {
        var keys = Listings.Where(predicate).Select(listing => listing.Rule.Key);
        Remove([.. keys], now);
    }

    public void Remove(IReadOnlyList<EntryKey> keys, DateTimeOffset now)
    {
        if (!Status.Connected || keys.Count == 0)
        {
            return;
        }

        fabric.Remove(index, keys);
        if (DeletesByWildcard)
        {
            RemoveNarrower(keys);
        }

        foreach (var key in keys)
        {
            Unlist(key);
            RestoreHiddenRule(key, now);
        }
    }

    /// <summary>Takes every rule and group off the switch, and forgets it.</summary>
    public void Purge()
    {
        fabric.Remove(index, [.. _listed.Keys]);
        _listed.Clear();
        _hidden.Clear();
        Groups.Purge();
        Status = Status with { Reading = Status.Reading with { Entries = [], Groups = [] }, ActiveEntries = [] };
    }

    public void Poll(DateTimeOffset now, bool isGroupPoll)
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
        var reported = RulesFrozen ? reading with { Entries = Status.Reading.Entries } : reading;
        Status = Status with { PolledAt = now, Reading = reported, ActiveEntries = reading.Entries };
        Groups.Poll(reading.Groups, isGroupPoll);
        if (RulesFrozen)
        {
            return;
        }

        Confirm(reading.Entries, now);
        RemoveWhere(listing => listing.HasExpired(now), now);
        Reconcile();
        RemoveOutdatedEntries();
    }

    /// <summary>Returns the rules that the switch took.</summary>
    private IReadOnlyList<AppRule> Install(IEnumerable<AppRule> rules) =>
        fabric.Install(index, [.. rules.Where(rule => rule.Flaw != Flaw.Refused)]);

    private void HideOverwrittenRule(AppRule rule)
    {
        if (!_listed.TryGetValue(rule.Key, out var earlier))
        {
            return;
        }

        if (earlier.Rule.App != rule.App && earlier.State != RuleState.PendingRemove)
        {
            _hidden.RemoveAll(hidden => hidden.Key == rule.Key && hidden.App == rule.App);
            _hidden.Add(earlier.Rule);
        }
    }

    private void RestoreHiddenRule(EntryKey key, DateTimeOffset now)
    {
        var position = _hidden.FindLastIndex(hidden => hidden.Key == key);
        if (position < 0)
        {
            return;
        }

        var rule = _hidden[position];
        _hidden.RemoveAt(position);
        Add([rule], now);
    }

    /// <summary>A rule that is not on the switch stays listed until the next poll.</summary>
    private void Unlist(EntryKey key)
    {
        var wasListed = _listed.Remove(key, out var listing);
        if (wasListed && !listing.OnSwitch)
        {
            _listed[key] = listing with { State = RuleState.PendingRemove };
        }
    }

    /// <summary>
    /// The controller goes on listing the narrower entries as added, and sends them again at the next poll.
    /// </summary>
    private void RemoveNarrower(IReadOnlyList<EntryKey> keys)
    {
        // OpenDaylight's deletes are strict.
        var wildcardDeletes = keys.Where(key => Find(key) is { Config: null }).ToList();
        var narrower = _listed.Keys.Except(keys).Where(IsCovered).ToList();

        fabric.Remove(index, narrower);
        foreach (var key in narrower)
        {
            _listed[key] = _listed[key] with { OnSwitch = false };
        }

        bool IsCovered(EntryKey key) => wildcardDeletes.Exists(delete => delete.Match.Covers(key.Match));
    }

    /// <summary>
    /// The switch has dropped the group's rules. ONOS goes on listing them as added, and sends them again at each
    /// poll. OpenDaylight does neither.
    /// </summary>
    private void OnGroupDeleted(uint id)
    {
        foreach (var listing in Listings.Where(listing => listing.Rule.PointsAt(id)).ToArray())
        {
            if (listing.Rule.Config is null)
            {
                _listed[listing.Rule.Key] = listing with { OnSwitch = false };
            }
            else
            {
                _listed.Remove(listing.Rule.Key);
            }
        }
    }

    /// <summary>While a rule waits for its group, ONOS deletes the working entry that it was to replace.</summary>
    private void RemoveOutdatedEntries()
    {
        var waiting = Listings.Where(listing => !listing.OnSwitch && listing.Rule.GroupId is not null);
        EntryKey[] keys = [.. waiting.Select(listing => listing.Rule.Key)];
        if (keys.Length > 0)
        {
            fabric.Remove(index, keys);
        }
    }

    private void Confirm(IReadOnlyList<EntryReading> entries, DateTimeOffset now)
    {
        foreach (var (rule, counters) in entries)
        {
            ref var listing = ref CollectionsMarshal.GetValueRefOrNullRef(_listed, rule.Key);
            var isListed = !Unsafe.IsNullRef(ref listing) && ReferenceEquals(listing.Rule, rule);
            if (isListed && rule.Flaw == Flaw.None)
            {
                listing = listing.Confirmed(counters, now);
            }
        }
    }

    /// <summary>Of the listed rules that the switch lacks, drops the deleted ones and sends the others again.</summary>
    private void Reconcile()
    {
        var absent = Listings.Where(listing => !listing.OnSwitch);
        var absentByState = absent.ToLookup(listing => listing.State, listing => listing.Rule);
        foreach (var rule in absentByState[RuleState.PendingRemove])
        {
            _listed.Remove(rule.Key);
        }

        var wanted = absentByState[RuleState.PendingAdd].Concat(absentByState[RuleState.Added]);
        var installed = Install(wanted);
        foreach (var rule in installed)
        {
            _listed[rule.Key] = _listed[rule.Key] with { OnSwitch = true };
        }
    }
}
