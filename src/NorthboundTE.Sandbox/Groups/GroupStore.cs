using System.Collections.Immutable;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics;

namespace NorthboundTE.Sandbox.Groups;

/// <summary>
/// The controller's store of one switch's groups. Changes are sent at once, but only a poll confirms them, and a
/// refusal is never reported. ONOS keeps trying until the switch agrees with it; OpenDaylight sends a change once.
/// </summary>
/// <param name="deleted">Takes the id of each group that leaves the switch, as its rules leave with it.</param>
internal sealed class GroupStore(int index, IFabric fabric, Action<uint> deleted)
{
    private readonly SortedDictionary<uint, GroupListing> _listed = [];
    private HashSet<uint> _onSwitch = [];
    private bool _connected = true;

    /// <summary>
    /// The number of groups that the switch takes, or null for no limit. Open vSwitch has no such setting, so the
    /// limit is kept here for both dataplanes.
    /// </summary>
    public int? Capacity { get; set; }

    /// <summary>Whether a group that the controller did not write is deleted, as ONOS deletes it.</summary>
    public bool DeletesUnknownGroups { get; set; }

    public IEnumerable<GroupListing> Listings => _listed.Values.Where(listing => listing.State != GroupState.Queued);

    public void SetConnected(bool connected)
    {
        _connected = connected;
        foreach (var queued in _listed.Values.Where(listing => listing.State == GroupState.Queued).ToArray())
        {
            ListAndSend(queued);
        }
    }

    /// <summary>ONOS ignores a group whose cookie or id is taken, even by one that it is deleting.</summary>
    public void Post(SwitchGroup group, string cookie)
    {
        if (Find(cookie) is null && !_listed.ContainsKey(group.Id))
        {
            ListAndSend(new GroupListing(group, cookie));
        }
    }

    /// <summary>Changes the buckets of the group that ONOS knows by this cookie, if there is one.</summary>
    public void ChangeBuckets(string cookie, Func<ImmutableArray<GroupBucket>, IEnumerable<GroupBucket>> change)
    {
        if (Find(cookie) is not { State: not (GroupState.Queued or GroupState.PendingDelete) } listing)
        {
            return;
        }

        var group = listing.Group with { Buckets = [.. change(listing.Group.Buckets)] };
        if (!group.Buckets.SequenceEqual(listing.Group.Buckets))
        {
            var sent = SendModify(group);
            _listed[group.Id] = listing with { Group = group, State = GroupState.PendingUpdate, Sent = sent };
        }
    }

    /// <summary>Deletes the group that ONOS knows by this cookie. It stays listed until the group poll.</summary>
    public void Delete(string cookie)
    {
        if (Find(cookie) is { } listing)
        {
            _listed[listing.Group.Id] = listing with { State = GroupState.PendingDelete };
            SendDelete(listing.Group.Id);
        }
    }

    /// <summary>Sends OpenDaylight's ADD, which a switch refuses if it has the id already.</summary>
    public void AddFromConfig(SwitchGroup group)
    {
        if (SendAdd(group))
        {
            ListFromConfig(group);
        }
    }

    /// <summary>Sends OpenDaylight's MODIFY, which a switch refuses if it lacks the group.</summary>
    public void ModifyFromConfig(SwitchGroup group)
    {
        if (SendModify(group))
        {
            ListFromConfig(group);
        }
    }

    /// <summary>Sends OpenDaylight's DELETE, which is lost if the switch is away.</summary>
    public void DeleteFromConfig(uint id)
    {
        if (_connected)
        {
            _listed.Remove(id);
            SendDelete(id);
        }
    }

    /// <summary>Takes every group off the switch, and forgets it.</summary>
    public void Purge()
    {
        foreach (var id in _onSwitch)
        {
            fabric.DeleteGroup(index, id);
        }

        _onSwitch.Clear();
        _listed.Clear();
    }

    /// <param name="isGroupPoll">Whether ONOS reads groups this time. OpenDaylight reads them at every poll.</param>
    public void Poll(IReadOnlyList<GroupReading> readings, bool isGroupPoll)
    {
        var found = readings.ToDictionary(reading => reading.Group.Id);
        _onSwitch = [.. found.Keys];

        foreach (var listing in _listed.Values.Where(listing => isGroupPoll || listing.FromConfig).ToArray())
        {
            Reconcile(listing, found.GetValueOrDefault(listing.Group.Id));
        }

        if (isGroupPoll && DeletesUnknownGroups)
        {
            foreach (var id in found.Keys.Where(id => !_listed.ContainsKey(id)))
            {
                SendDelete(id);
            }
        }
    }

    private GroupListing? Find(string cookie) => _listed.Values.FirstOrDefault(listing => listing.Cookie == cookie);

    private void Reconcile(GroupListing listing, GroupReading? reading)
    {
        var id = listing.Group.Id;
        if (reading is null && (listing.State == GroupState.PendingDelete || listing.FromConfig))
        {
            _listed.Remove(id);
        }
        else if (reading is null)
        {
            ListAndSend(listing);
        }
        else if (listing.State == GroupState.PendingDelete)
        {
            SendDelete(id);
        }
        else if (listing.Sent)
        {
            _listed[id] = listing with { State = GroupState.Added, Reading = reading };
        }
        else
        {
            _listed[id] = listing with { Sent = SendModify(listing.Group) };
        }
    }

    private void ListAndSend(GroupListing listing)
    {
        var state = _connected ? GroupState.PendingAdd : GroupState.Queued;
        var sent = SendAdd(listing.Group);
        _listed[listing.Group.Id] = listing with { State = state, Sent = sent };
    }

    private void ListFromConfig(SwitchGroup group) =>
        _listed[group.Id] = new GroupListing(group, Cookies.OfGroup(group.Id)) { FromConfig = true, Sent = true };

    private bool SendAdd(SwitchGroup group)
    {
        var isFull = _onSwitch.Count >= Capacity;
        if (isFull || !CanSend(group) || !fabric.AddGroup(index, group))
        {
            return false;
        }

        _onSwitch.Add(group.Id);
        return true;
    }

    private bool SendModify(SwitchGroup group) => CanSend(group) && fabric.ModifyGroup(index, group);

    private bool CanSend(SwitchGroup group) => _connected && group.Id <= SwitchGroup.MaxId && !group.Chains;

    private void SendDelete(uint id)
    {
        if (_connected && _onSwitch.Contains(id))
        {
            fabric.DeleteGroup(index, id);
            _onSwitch.Remove(id);
            deleted(id);
        }
    }
}
