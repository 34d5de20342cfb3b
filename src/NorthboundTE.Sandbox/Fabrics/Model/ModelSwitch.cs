using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>One switch's entries, groups and counters.</summary>
internal sealed class ModelSwitch
{
    private readonly Dictionary<EntryKey, (AppRule Rule, Counter Counter)> _entries = [];
    private readonly SortedDictionary<uint, (Counter Received, Counter Sent)> _ports = [];
    private readonly Dictionary<FlowEntry, Counter> _counterOf = new(ReferenceEqualityComparer.Instance);
    private readonly ModelGroupTable _groups = new();
    private FlowTable _table = new([]);
    private List<PortReading> _portSample = [];
    private int _tableSize;
    private int _firstTableCount;

    /// <summary>Whether the entries or groups have changed since the last <see cref="BeginWalk"/>.</summary>
    public bool Changed { get; private set; }

    /// <summary>The counters of rules, groups and buckets.</summary>
    public IEnumerable<Counter> EntryCounters =>
        _entries.Values.Select(entry => entry.Counter).Concat(_groups.Counters);

    public IEnumerable<Counter> PortCounters => _ports.Values.SelectMany(port => new[] { port.Received, port.Sent });

    public void Configure(Switch description)
    {
        _tableSize = description.TableSize;
        _groups.SetPorts(description.Ports);
        foreach (var port in description.Ports)
        {
            _ports.TryAdd(port.Number, (new Counter(), new Counter()));
        }
    }

    public bool TryInstall(AppRule rule)
    {
        var replaces = _entries.TryGetValue(rule.Key, out var replaced);
        var takesRoom = !replaces && rule.Table == 0;
        var overflows = takesRoom && _firstTableCount >= _tableSize;
        var lacksGroup = rule.GroupId is not null && !_groups.HasGroupsOf(rule.Rule.Treatment);
        if (overflows || lacksGroup || !Prerequisites.AreMet(rule.Rule))
        {
            return false;
        }

        var counter = replaces ? replaced.Counter : new Counter();
        counter.ResetAge();
        _entries[rule.Key] = (rule, counter);
        if (takesRoom)
        {
            _firstTableCount++;
        }

        Changed = true;
        return true;
    }

    public void Remove(EntryKey key)
    {
        var removed = _entries.Remove(key);
        if (!removed)
        {
            return;
        }

        if (key.Table == 0)
        {
            _firstTableCount--;
        }

        Changed = true;
    }

    public bool TryAddGroup(SwitchGroup group) => _groups.TryAdd(group);

    public bool TryModifyGroup(SwitchGroup group)
    {
        var modified = _groups.TryModify(group);
        Changed |= modified;
        return modified;
    }

    public void DeleteGroup(uint id)
    {
        _groups.Delete(id);
        foreach (var (rule, _) in _entries.Values.Where(entry => entry.Rule.PointsAt(id)).ToArray())
        {
            Remove(rule.Key);
        }
    }

    /// <summary>Zeroes the rates, and indexes the entries again if they have changed.</summary>
    public void BeginWalk()
    {
        foreach (var counter in EntryCounters.Concat(PortCounters))
        {
            counter.Rate = 0;
        }

        if (Changed)
        {
            IndexEntries();
        }
    }

    /// <summary>Counts traffic on its way in, and returns what the table does with it.</summary>
    public Treatment Receive(uint port, in Headers packet, double rate)
    {
        CountReceived(port, rate);

        var hit = _table.Lookup(packet with { InPort = port }, out _);
        if (hit is null)
        {
            return Treatment.Drop;
        }

        _counterOf[hit].Rate += rate;
        var treatment = hit.Rule.Treatment;
        return GroupAction.IdIn(treatment) is null ? treatment : _groups.Apply(treatment, rate);
    }

    public void CountReceived(uint port, double rate)
    {
        if (_ports.TryGetValue(port, out var counters))
        {
            counters.Received.Rate += rate;
        }
    }

    public void CountSent(uint port, double rate)
    {
        if (_ports.TryGetValue(port, out var counters))
        {
            counters.Sent.Rate += rate;
        }
    }

    /// <summary>Takes the port readings that <see cref="Read"/> reports from now on.</summary>
    public void SamplePorts()
    {
        var sample = new List<PortReading>(_ports.Count);
        foreach (var (number, counters) in _ports)
        {
            sample.Add(new PortReading(number, counters.Received.Read(), counters.Sent.Read()));
        }

        _portSample = sample;
    }

    public SwitchReading Read()
    {
        var entries = _entries.Values.Select(entry => new EntryReading(entry.Rule, entry.Counter.Read()));
        var references = _entries.Values.Select(entry => entry.Rule.GroupId).OfType<uint>();
        return new SwitchReading([.. entries], _portSample) { Groups = _groups.Read(references) };
    }

    private void IndexEntries()
    {
        _counterOf.Clear();
        foreach (var (rule, counter) in _entries.Values)
        {
            var entry = new FlowEntry(rule.Rule, Owner.Foreign) { Table = rule.Table };
            _counterOf[entry] = counter;
        }

        _table = new FlowTable(_counterOf.Keys);
        Changed = false;
    }
}
