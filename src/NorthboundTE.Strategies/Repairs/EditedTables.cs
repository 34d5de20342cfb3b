using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Repairs;

/// <summary>A snapshot's tables while a repair edits our rules in them. Entries that it does not touch stay as they are.</summary>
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
    public bool TryWrite(int at, Rule rule)
    {
        var present = _ours[at].GetValueOrDefault(rule.Key);
        if (present is { Pending: false } && present.Rule.Equals(rule))
        {
            return true;
        }

        var wouldReplaceTheirs = Array.Exists(_others[at], entry => entry.Table == 0 && entry.Rule.Key == rule.Key);
        if (!_start.Network.Switches[at].Writable || wouldReplaceTheirs || (present is null && !TryMakeRoom(at)))
        {
            return false;
        }

        _ours[at][rule.Key] = new FlowEntry(rule, Owner.Ours);
        NoteEdit(rule);
        return true;
    }

    public void Remove(int at, Rule rule)
    {
        if (_ours[at].Remove(rule.Key))
        {
            NoteEdit(rule);
        }
    }

    /// <summary>Removes the rules for one host pair from all writable switches, but for those that are to stay.</summary>
    public void RemoveRulesOf(int source, int destination, ISet<(int Switch, RuleKey Key)> staying)
    {
        var pair = _hosts.Between(source, destination);
        foreach (var at in Enumerable.Range(0, _ours.Length).Where(at => _start.Network.Switches[at].Writable))
        {
            var rules = RulesOn(at).Where(rule => pair.Covers(rule.Match) && !staying.Contains((at, rule.Key)));
            foreach (var rule in rules.ToArray())
            {
                Remove(at, rule);
            }
        }
    }

    private IEnumerable<Rule> RulesOn(int at) => _ours[at].Values.Select(entry => entry.Rule);

    // A flow that loses its rule falls back on the default route. Those that go that way anyway lose only their counter.
    private bool TryMakeRoom(int at)
    {
        var lacking = _others[at].Length + _ours[at].Count + 1 - _start.Network.Switches[at].TableSize;
        if (lacking <= 0)
        {
            return true;
        }

        var evicted = RulesOn(at)
            .Where(rule => rule.Match is { NamesBothHosts: true, InPort: null })
            .Select(rule => (Rule: rule, Route: DefaultRouteBeneath(at, rule)))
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
            Remove(at, flow.Rule);
        }

        return true;
    }

    private Rule? DefaultRouteBeneath(int at, Rule rule) =>
        _hosts.DestinationOf(rule.Match) is { } host
            ? _ours[at].GetValueOrDefault(new RuleKey(Priorities.DefaultRoute, _hosts.To(host)))?.Rule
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
