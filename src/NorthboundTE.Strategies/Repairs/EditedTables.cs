using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Repairs;

/// <summary>
/// A snapshot's tables while a repair edits our rules in them. Entries that it does not touch stay as they are.
/// </summary>
internal sealed class EditedTables
{
    private readonly Snapshot _start;
    private readonly HostMatches _hosts;
    private readonly Dictionary<RuleKey, FlowEntry>[] _ours;
    private readonly FlowEntry[][] _others;

    public EditedTables(Snapshot start, HostMatches hosts)
    {
        _start = start;
        _hosts = hosts;
        _others = [.. start.Tables.Select(table => table.Where(entry => entry.Owner != Owner.Ours).ToArray())];
        _ours =
        [
            .. start.Tables.Select(table =>
                table
                    .Where(entry => entry.Owner == Owner.Ours)
                    .DistinctBy(entry => entry.Rule.Key)
                    .ToDictionary(entry => entry.Rule.Key)
            ),
        ];
    }

    /// <summary>The hosts whose traffic the edits so far may have moved.</summary>
    public HashSet<int> AffectedHosts { get; } = [];

    public int Edits { get; private set; }

    public Snapshot ToSnapshot() =>
        _start with
        {
            Tables = [.. _others.Zip(_ours, (others, ours) => others.Concat(ours.Values).ToArray())],
        };

    /// <summary>Writes a rule, if need be in the place of a flow's. False if the switch cannot take it.</summary>
    public bool TryWrite(int @switch, Rule rule)
    {
        var present = _ours[@switch].GetValueOrDefault(rule.Key);
        if (present is { Pending: false } && present.Rule.Equals(rule))
        {
            return true;
        }

        var wouldReplaceTheirs = Array.Exists(_others[@switch], entry =>
            entry.Table == 0 && entry.Rule.Key == rule.Key
        );
        if (
            !_start.Network.Switches[@switch].Writable
            || wouldReplaceTheirs
            || (present is null && !TryMakeRoom(@switch))
        )
        {
            return false;
        }

        _ours[@switch][rule.Key] = new FlowEntry(rule, Owner.Ours);
        NoteEdit(rule);
        return true;
    }

    public void Remove(int @switch, Rule rule)
    {
        if (_ours[@switch].Remove(rule.Key))
        {
            NoteEdit(rule);
        }
    }

    /// <summary>
    /// Removes the rules for one host pair from all writable switches, but for those that are to stay.
    /// </summary>
    public void RemoveRulesOf(int source, int destination, ISet<(int Switch, RuleKey Key)> staying)
    {
        var pair = _hosts.Between(source, destination);
        foreach (
            var @switch in Enumerable.Range(0, _ours.Length).Where(@switch => _start.Network.Switches[@switch].Writable)
        )
        {
            var rules = RulesOn(@switch)
                .Where(rule => pair.Covers(rule.Match) && !staying.Contains((@switch, rule.Key)));
            foreach (var rule in rules.ToArray())
            {
                Remove(@switch, rule);
            }
        }
    }

    private IEnumerable<Rule> RulesOn(int @switch) => _ours[@switch].Values.Select(entry => entry.Rule);

    // A flow that loses its rule falls back on the default route. Those that go that way anyway lose only their
    // counter.
    private bool TryMakeRoom(int @switch)
    {
        var lacking = _others[@switch].Length + _ours[@switch].Count + 1 - _start.Network.Switches[@switch].TableSize;
        if (lacking <= 0)
        {
            return true;
        }

        var evicted = RulesOn(@switch)
            .Where(rule => rule.Match is { NamesBothHosts: true, InPort: null })
            .Select(rule => (Rule: rule, Route: DefaultRouteBeneath(@switch, rule)))
            .Where(flow => flow.Route is not null)
            .OrderByDescending(flow => flow.Route!.Treatment.Equals(flow.Rule.Treatment))
            .ThenByDescending(flow => flow.Rule.Priority)
            .Take(lacking)
            .ToArray();
        if (evicted.Length < lacking)
        {
            return false;
        }

        foreach (var flow in evicted)
        {
            Remove(@switch, flow.Rule);
        }

        return true;
    }

    private Rule? DefaultRouteBeneath(int @switch, Rule rule) =>
        _hosts.DestinationOf(rule.Match) is { } host
            ? _ours[@switch].GetValueOrDefault(new RuleKey(Priorities.DefaultRoute, _hosts.To(host)))?.Rule
            : null;

    private void NoteEdit(Rule rule)
    {
        Edits++;
        if (_hosts.DestinationOf(rule.Match) is { } host)
        {
            AffectedHosts.Add(host);
        }
        else
        {
            AffectedHosts.UnionWith(Enumerable.Range(0, _start.Network.Hosts.Count));
        }
    }
}
