using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>Our rules part of the way through a plan, changed as a controller would change them.</summary>
internal sealed class PlanReplay
{
    private readonly Snapshot _start;
    private readonly Dictionary<(int Switch, RuleKey Key), Rule> _rules;

    public PlanReplay(Snapshot start)
    {
        _start = start;
        _rules = start.OurRules().All.ToDictionary(placed => (placed.Switch, placed.Rule.Key), placed => placed.Rule);
    }

    private PlanReplay(PlanReplay original)
    {
        _start = original._start;
        _rules = new(original._rules);
    }

    /// <summary>The tables as they would be after further changes, which this replay does not keep.</summary>
    public Snapshot Preview(IEnumerable<RuleChange> changes)
    {
        var copy = new PlanReplay(this);
        copy.Apply(changes);
        return copy.ToSnapshot();
    }

    public void Apply(IEnumerable<RuleChange> changes)
    {
        foreach (var change in changes)
        {
            var @switch = _start.Network.FindSwitch(change.SwitchId).Value;
            _rules.Remove((@switch, change.Rule.Key));
            if (change.New is not null)
            {
                _rules.Add((@switch, change.Rule.Key), change.New);
            }
            else if (_start.Network.Switches[@switch].IsOpenFlow10)
            {
                DeleteNarrower(@switch, change.Old.Match);
            }
        }
    }

    public Snapshot ToSnapshot()
    {
        var ours = new RuleSet(_start.Network.Switches.Count);
        foreach (var (place, rule) in _rules)
        {
            ours.Add(place.Switch, rule);
        }

        return _start.With(ours);
    }

    // As ONOS deletes from an OpenFlow 1.0 switch.
    private void DeleteNarrower(int @switch, Match match)
    {
        var others = _start.Tables[@switch].Where(entry => entry.Owner is Owner.Foreign or Owner.Fallback);
        Assert.That(others.Where(entry => match.Covers(entry.Rule.Match)), Is.Empty, "other apps' rules deleted");

        var narrower = _rules.Keys.Where(place => place.Switch == @switch && match.Covers(place.Key.Match)).ToArray();
        foreach (var place in narrower)
        {
            _rules.Remove(place);
        }
    }
}
