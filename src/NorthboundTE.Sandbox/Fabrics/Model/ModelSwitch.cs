using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>One switch's entries and counters.</summary>
internal sealed class ModelSwitch
{
    private readonly Dictionary<Slot, (AppRule Rule, Counter Counter)> _entries = [];
    private readonly SortedDictionary<uint, (Counter Received, Counter Sent)> _ports = [];
    private readonly Dictionary<FlowEntry, Counter> _counterOf = new(ReferenceEqualityComparer.Instance);
    private FlowTable _table = new([]);
    private PortReading[] _portSample = [];
    private int _tableSize;
    private int _inFirstTable;

    /// <summary>Whether the entries have changed since the last <see cref="BeginWalk"/>.</summary>
    public bool Changed { get; private set; }

    public IEnumerable<Counter> EntryCounters => _entries.Values.Select(entry => entry.Counter);

    public IEnumerable<Counter> PortCounters => _ports.Values.SelectMany(port => new[] { port.Received, port.Sent });

    public void Become(Switch description)
    {
        _tableSize = description.TableSize;
        foreach (var port in description.Ports)
        {
            _ports.TryAdd(port.Number, (new Counter(), new Counter()));
        }
    }

    public bool TryInstall(AppRule rule)
    {
        var replaces = _entries.TryGetValue(rule.Slot, out var old);
        var takesRoom = !replaces && rule.Table == 0;
        if (!Prerequisites.AreMet(rule.Rule) || (takesRoom && _inFirstTable >= _tableSize))
        {
            return false;
        }

        var counter = replaces ? old.Counter : new Counter();
        counter.ResetAge();
        _entries[rule.Slot] = (rule, counter);
        _inFirstTable += takesRoom ? 1 : 0;
        return Changed = true;
    }

    public void Remove(Slot slot)
    {
        if (_entries.Remove(slot))
        {
            _inFirstTable -= slot.Table == 0 ? 1 : 0;
            Changed = true;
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
            _counterOf.Clear();
            foreach (var (rule, counter) in _entries.Values)
            {
                _counterOf[new FlowEntry(rule.Rule, Owner.Foreign) { Table = rule.Table }] = counter;
            }

            (_table, Changed) = (new FlowTable(_counterOf.Keys), false);
        }
    }

    /// <summary>Counts traffic on its way in, and returns what the table does with it.</summary>
    public Treatment Receive(uint port, in Headers packet, double rate)
    {
        CountReceived(port, rate);
        if (_table.Lookup(packet with { InPort = port }, out _) is not { } hit)
        {
            return Treatment.Drop;
        }

        _counterOf[hit].Rate += rate;
        return hit.Rule.Treatment;
    }

    public void CountReceived(uint port, double rate) => _ports.GetValueOrDefault(port).Received?.Rate += rate;

    public void CountSent(uint port, double rate) => _ports.GetValueOrDefault(port).Sent?.Rate += rate;

    public void SamplePorts() =>
        _portSample = [
            .. _ports.Select(port => new PortReading(port.Key, port.Value.Received.Tally, port.Value.Sent.Tally)),
        ];

    public SwitchReading Read() =>
        new([.. _entries.Values.Select(entry => new EntryReading(entry.Rule, entry.Counter.Tally))], _portSample);
}
