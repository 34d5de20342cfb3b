using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// Orders the changes between two states into few stages, any subset of each being safe. It knows no strategy: every stage starts as
/// all the changes still due, and a <see cref="Rehearsal"/> of each packet at risk takes out those that must wait.
/// </summary>
public sealed class Stager
{
    /// <summary>After so many stages cut short by a full table, making room is quicker than inching on.</summary>
    private const int Patience = 8;

    private readonly Network _network;
    private readonly Transition _transition;
    private readonly Rehearsal _rehearsal;
    private readonly Probes _probes;
    private readonly Func<List<Traveller>> _findTravellers;
    private readonly List<Stage> _stages = [];

    private Stager(Snapshot current, Snapshot desired, Demands demands, PlanSettings settings)
    {
        var controllerHelps = current.Reactive || settings.NewFlowsOn(current) == NewFlows.Report;
        _network = current.Network;
        _transition = new Transition(current, desired);
        _probes = new Probes(current, settings);
        _rehearsal = new Rehearsal(_network, _transition, _probes, new FloodTree(current), controllerHelps);
        _findTravellers = () =>
            Traveller.AtRisk(
                _stages.Count == 0 ? current : _transition.Now(current),
                desired,
                demands,
                _probes,
                _transition,
                controllerHelps
            );
    }

    /// <param name="desired"><paramref name="current"/> <see cref="Snapshot.With"/> other rules.</param>
    /// <exception cref="RefusalException">No safe order exists, or none that we can find.</exception>
    public static IReadOnlyList<Stage> Order(Snapshot current, Snapshot desired, Demands demands, PlanSettings settings)
    {
        var stages = ByWayOfFloodTree(current, desired, demands, settings)
            ?? Directly(current, desired, demands, settings);
        return StoringAgain(current) is { } storing ? [storing, .. stages] : stages;
    }

    /// <summary>Writes the rules that the controller has lost as they are, so that later stages can change them.</summary>
    private static Stage? StoringAgain(Snapshot current)
    {
        var changes = new List<RuleChange>();
        foreach (var (@switch, table) in current.Network.Switches.Zip(current.Tables))
        {
            var unstored = table.Where(entry => @switch.Writable && entry is { Owner: Owner.Ours, Unstored: true });
            changes.AddRange(unstored.Select(entry => new RuleChange(@switch.Id, entry.Rule, entry.Rule)));
        }

        return changes.Count == 0 ? null : new Stage(changes);
    }

    /// <summary>Null where nothing floods, or the tables have no room for it.</summary>
    private static List<Stage>? ByWayOfFloodTree(
        Snapshot current,
        Snapshot desired,
        Demands demands,
        PlanSettings settings
    )
    {
        var tree = new FloodTree(current);
        if (!tree.Exists)
        {
            return null;
        }

        var steps = new FloodHandover(current, desired, tree).Steps();
        if (steps[0].SameAs(current.OurRules()) && steps[1].SameAs(steps[2]))
        {
            return null;
        }

        try
        {
            var stages = new List<Stage>();
            var state = current;
            foreach (var rules in steps)
            {
                var next = state.With(rules);
                stages.AddRange(Directly(state, next, demands, settings));
                state = next;
            }

            return stages;
        }
        catch (RefusalException)
        {
            return null;
        }
    }

    private static List<Stage> Directly(Snapshot current, Snapshot desired, Demands demands, PlanSettings settings)
    {
        var stager = new Stager(current, desired, demands, settings);
        return stager.Advance(Patience) || stager.Detour() || stager.LeanOnController()
            ? stager._stages
            : throw stager.Refusal();
    }

    /// <summary>Adds stages until every slot holds its target. False if it got stuck or ran out of patience.</summary>
    private bool Advance(int patience = int.MaxValue)
    {
        var due = _transition.Slots.Where(slot => slot.IsDue).ToList();
        var travellers = due.Count == 0 ? [] : _findTravellers();
        while (due.Count > 0)
        {
            var room = Enumerable
                .Range(0, _network.Switches.Count)
                .Select(s => _network.Switches[s].TableSize - _transition.Occupancy(s))
                .ToArray();
            var possible = due.FindAll(slot => slot.NeedsRoom ? room[slot.Switch] > 0 : !WouldDeleteOthers(slot));
            var safe = SafeTogether(possible, travellers);
            var stage = WithinRoom(safe, due, room);
            if (stage.Count == 0 || (stage.Count < safe.Count && patience-- == 0))
            {
                return false;
            }

            _stages.Add(
                new Stage([
                    .. stage.Select(slot => new RuleChange(
                        _network.Switches[slot.Switch].Id,
                        slot.Now?.Rule,
                        slot.Target?.Rule
                    )),
                ])
            );
            stage.ForEach(slot => slot.Now = slot.Target);
            due.RemoveAll(slot => !slot.IsDue);
        }

        return true;
    }

    private List<Slot> SafeTogether(List<Slot> candidates, List<Traveller> travellers)
    {
        while (candidates.Count > 0)
        {
            candidates.ForEach(slot => slot.Candidacy = Candidacy.In);
            var exposure = new Exposure(candidates, _network, _probes.Policies);
            foreach (var traveller in travellers.Where(traveller => exposure.Concerns(traveller.Probe.Destination)))
            {
                _rehearsal.Protect(traveller);
            }

            var safe = candidates.FindAll(slot => slot.Candidacy == Candidacy.In);
            var worthAnotherTry = candidates.FindAll(slot => slot.Candidacy == Candidacy.Conflicting);
            candidates.ForEach(slot => slot.Candidacy = Candidacy.Out);
            if (safe.Count > 0 || worthAnotherTry.Count == candidates.Count)
            {
                return safe;
            }

            candidates = worthAnotherTry;
        }

        return candidates;
    }

    // A removal frees its entry only for the next stage, as the additions of its own may land first.
    // Scarce room goes to the additions that removals are waiting for.
    private static List<Slot> WithinRoom(List<Slot> safe, List<Slot> due, int[] room)
    {
        if (due.Where(slot => slot.NeedsRoom).CountBy(slot => slot.Switch).All(adds => adds.Value <= room[adds.Key]))
        {
            return safe;
        }

        // Routes that are not safe yet have their entries kept for them, unless nothing else would move.
        var moving = due.Where(slot => !slot.NeedsRoom).Select(slot => slot.Rule.Match).ToHashSet();
        var kept = due.Except(safe)
            .Where(slot => slot.NeedsRoom && !IsFlowRule(slot))
            .CountBy(slot => slot.Switch)
            .ToDictionary();
        return Admit([.. room], kept) is { Count: > 0 } stage ? stage : Admit(room, []);

        List<Slot> Admit(int[] left, Dictionary<int, int> held) =>
            [
                .. safe.OrderBy(slot =>
                        !IsFlowRule(slot) ? 0
                        : moving.Contains(slot.Rule.Match) ? 1
                        : 2
                    )
                    .Where(slot =>
                        !slot.NeedsRoom
                        || left[slot.Switch]-- > (IsFlowRule(slot) ? held.GetValueOrDefault(slot.Switch) : 0)
                    ),
            ];
    }

    /// <summary>
    /// Breaks a deadlock between flows, or over a full table: the flows involved fall back on the default routes,
    /// those change, and the flows get their own rules again. Each leg goes as far as is safe.
    /// </summary>
    private bool Detour()
    {
        var due = _transition.Slots.Where(slot => slot.IsDue).ToLookup(IsFlowRule);
        var flows = due[true].Select(slot => slot.Rule.Match).ToHashSet();
        var hosts = due[false].Select(slot => slot.Rule.Match.Value.EthDst).ToHashSet();
        var retreating = _transition
            .Slots.Where(slot => IsFlowRule(slot) && _network.Switches[slot.Switch].Writable)
            .Where(slot => flows.Contains(slot.Rule.Match) || hosts.Contains(slot.Rule.Match.Value.EthDst))
            .ToList();

        retreating.ForEach(slot => slot.Target = null);
        Advance();
        retreating.ForEach(slot => slot.Target = slot.Desired);
        return Advance();
    }

    private bool LeanOnController()
    {
        _rehearsal.LeansOnController = true;
        return Advance(Patience) || Detour();
    }

    // ONOS deletes from an OpenFlow 1.0 switch by wildcard, which also takes every narrower rule, whoever owns it.
    // So the narrower ones go first.
    private bool WouldDeleteOthers(Slot slot)
    {
        if (slot.Target is not null || !_network.Switches[slot.Switch].IsOpenFlow10)
        {
            return false;
        }

        var narrower = _transition
            .SlotsOf(slot.Switch)
            .Where(other => other != slot && slot.Rule.Match.Covers(other.Rule.Match));
        foreach (var other in narrower.Where(other => other.Sample.Owner != Owner.Reactive))
        {
            var stays = other.Target is not null;

            // Two rules with one match cover each other, and can only go together.
            var goesFirst = other.Now is not null && !other.Rule.Match.Equals(slot.Rule.Match);
            if (stays || goesFirst)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsFlowRule(Slot slot) =>
        slot.Sample.Owner == Owner.Ours
        && slot.Rule.Match.NamesBothHosts
        && slot.Rule.Purpose() is not (RulePurpose.Waypoint or RulePurpose.PairRoute);

    private RefusalException Refusal()
    {
        var due = _transition.Slots.Where(slot => slot.IsDue).ToList();
        if (due.TrueForAll(WouldDeleteOthers))
        {
            var name = _network.Switches[due[0].Switch].Name;
            return new RefusalException(
                $"{name} speaks OpenFlow 1.0, where deleting one of our rules would take narrower ones with it; use OpenFlow 1.3"
            );
        }

        var full = due.Find(slot =>
            slot.NeedsRoom && _transition.Occupancy(slot.Switch) >= _network.Switches[slot.Switch].TableSize
        );
        var @switch = _network.Switches[(full ?? due[0]).Switch];
        return new RefusalException(
            full is null
                ? $"no order of the changes on {@switch.Name} keeps every packet safe"
                : $"{@switch.Name} has no free entry among its {@switch.TableSize} for a rule that must be there before an old one goes; set a reserve, or a larger table size"
        );
    }
}
