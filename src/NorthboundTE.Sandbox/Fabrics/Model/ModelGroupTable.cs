using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>One switch's groups and their counters. It refuses what Open vSwitch refuses.</summary>
internal sealed class ModelGroupTable
{
    private readonly SortedDictionary<uint, Entry> _entries = [];
    private HashSet<uint> _livePorts = [];

    public IEnumerable<Counter> Counters => _entries.Values.SelectMany(entry => entry.Buckets.Append(entry.Total));

    public void SetPorts(IEnumerable<Port> ports) =>
        _livePorts = [.. ports.Where(port => port.Enabled).Select(port => port.Number)];

    public bool HasGroupsOf(Treatment treatment) =>
        treatment.Actions.OfType<GroupAction>().All(action => _entries.ContainsKey(action.Id));

    public bool TryAdd(SwitchGroup group) => IsSound(group) && _entries.TryAdd(group.Id, new Entry(group, new()));

    public bool TryModify(SwitchGroup group)
    {
        if (!IsSound(group) || !_entries.TryGetValue(group.Id, out var old))
        {
            return false;
        }

        _entries[group.Id] = new Entry(group, old.Total);
        return true;
    }

    public void Delete(uint id) => _entries.Remove(id);

    /// <summary>Counts traffic through a rule's groups, and puts the buckets that it takes in their place.</summary>
    public Treatment Apply(Treatment treatment, double rate)
    {
        var actions = new List<RuleAction>();
        foreach (var action in treatment.Actions)
        {
            if (action is not GroupAction group)
            {
                actions.Add(action);
            }
            else if (_entries.TryGetValue(group.Id, out var entry))
            {
                entry.Total.Rate += rate;
                foreach (var bucket in BucketsTaken(entry.Group))
                {
                    entry.Buckets[bucket].Rate += rate;
                    actions.AddRange(entry.Group.Buckets[bucket].Treatment.Actions);
                }
            }
        }

        return new Treatment([.. actions]);
    }

    /// <param name="references">The group of each rule that points at one.</param>
    public GroupReading[] Read(IEnumerable<uint> references)
    {
        if (_entries.Count == 0)
        {
            return [];
        }

        var counts = references.CountBy(id => id).ToDictionary();
        return [.. _entries.Values.Select(entry => entry.Read(counts.GetValueOrDefault(entry.Group.Id)))];
    }

    private static bool IsSound(SwitchGroup group) =>
        group.Type switch
        {
            GroupType.Select => true,
            GroupType.Failover => group.Buckets.All(bucket => bucket is { Weight: 0, Watches: true }),
            GroupType.Indirect => group.Buckets is [{ Weight: 0, Watches: false }],
            _ => group.Buckets.All(bucket => bucket is { Weight: 0, Watches: false }),
        };

    /// <summary>The positions of the buckets. The model has no hash, so a select group acts as a failover.</summary>
    private IEnumerable<int> BucketsTaken(SwitchGroup group)
    {
        var live = Enumerable.Range(0, group.Buckets.Length).Where(position => IsLive(group.Buckets[position]));
        return group.Type == GroupType.All ? live : live.Take(1);
    }

    private bool IsLive(GroupBucket bucket)
    {
        if (IsLiveByPort(bucket))
        {
            return true;
        }

        return _entries.TryGetValue(bucket.WatchGroup, out var watched) && watched.Group.Buckets.Any(IsLiveByPort);
    }

    private bool IsLiveByPort(GroupBucket bucket) => !bucket.Watches || _livePorts.Contains(bucket.WatchPort);

    private sealed record Entry(SwitchGroup Group, Counter Total)
    {
        public Counter[] Buckets { get; } = [.. Group.Buckets.Select(_ => new Counter())];

        public GroupReading Read(int references) =>
            new(Group, references, Total.Read(), [.. Buckets.Select(counter => counter.Read())]);
    }
}
