using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>A plan's stages, and what is needed to tell later whether they are still safe.</summary>
/// <param name="NeedsReactiveApp">The proof counted on one to forward the packets that our rules leave alone.</param>
public sealed record SavedPlan(
    string Strategy,
    NewFlows NewFlows,
    bool NeedsReactiveApp,
    PlanBasis Basis,
    IReadOnlyList<Stage> Stages
)
{
    public static SavedPlan Of(Plan plan) =>
        new(
            plan.Settings.Strategy,
            plan.Settings.NewFlows,
            plan.Current.Reactive || plan.Settings.NewFlows == NewFlows.Report,
            PlanBasis.Of(plan.Current),
            plan.Stages
        );

    /// <exception cref="RefusalException">The network is no longer the one that the plan was proven on.</exception>
    public void EnsureCurrent(Snapshot now)
    {
        if ((ChangeOfBasis(now) ?? Obstacle(now)) is { } reason)
        {
            throw new RefusalException(
                $"the plan is stale: {reason}. Make a new one with 'nbte plan --out', or run 'nbte apply' without a file"
            );
        }
    }

    /// <summary>The whole plan again, on a snapshot that has passed <see cref="EnsureCurrent"/>, with figures for the traffic known now.</summary>
    public Plan On(Snapshot now, Demands demands)
    {
        var changes = Stages.SelectMany(stage => stage.Changes).ToLookup(change => change.SwitchId);
        var (installed, final) = (now.OurRules(), new RuleSet(now.Tables.Count));
        foreach (var (index, @switch) in now.Network.Switches.Index())
        {
            var writes = installed[index]
                .Select(rule => new RuleChange(@switch.Id, null, rule))
                .Concat(changes[@switch.Id]);
            foreach (
                var rule in writes
                    .GroupBy(write => write.Rule.Key)
                    .Select(ofOneKey => ofOneKey.Last().New)
                    .OfType<Rule>()
            )
            {
                final.Add(index, rule);
            }
        }

        var desired = now.With(final);
        return new Plan(
            new() { Strategy = Strategy, NewFlows = NewFlows },
            demands,
            now,
            desired,
            Verifier.Measure(now, demands),
            Verifier.Measure(desired, demands),
            Stages
        )
        {
            Notes = ["a saved plan; the figures are for the traffic that is known now"],
        };
    }

    private string? ChangeOfBasis(Snapshot now)
    {
        var basis = PlanBasis.Of(now);
        if (PlanBasis.Differences(Basis.Topology, basis.Topology) is [var first, ..] differences)
        {
            return $"the topology has {Units.Count(differences.Count, "change")} where none is allowed (first: {first})";
        }

        return Changed("our rules", table => table.Ours) ?? Changed("other apps' rules", table => table.Policies);

        string? Changed(string what, Func<TableBasis, string> digest) =>
            now
                .Network.Switches.Where(s =>
                    !Basis.Switches.TryGetValue(s.Id, out var then) || digest(then) != digest(basis.Switches[s.Id])
                )
                .ToArray()
                is [var one, ..] all
                ? $"{what} have changed on {Units.Count(all.Length, "switch")} where none is allowed (first: {one.Name})"
                : null;
    }

    private string? Obstacle(Snapshot now)
    {
        if (NeedsReactiveApp && !now.Reactive)
        {
            return "it counts on reactive forwarding, which is not active";
        }

        var held = now.Tables.Select(table => table.Count).ToArray();
        foreach (var changes in Stages.SelectMany(stage => stage.Changes.GroupBy(change => change.SwitchId)))
        {
            if (
                now.Network.FindSwitch(changes.Key) is not { } index
                || now.Network.Switches[index] is not { Writable: true } @switch
            )
            {
                return $"it writes to {changes.Key}, which is read-only";
            }

            // The additions of a stage may all land before its removals.
            var added = changes.Count(change => change.Kind == ChangeKind.Add);
            var size = new[] { Basis.Switches[@switch.Id].TableSize, @switch.KnownTableSize }.Min()
                ?? @switch.TableSize;
            if (added > 0 && held[index] + added > size)
            {
                return $"{@switch.Name} would need {Units.Count(held[index] + added)} entries, and its limit is {Units.Count(size)}";
            }

            held[index] += added - changes.Count(change => change.Kind == ChangeKind.Remove);
        }

        return null;
    }
}
