using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Planning;

/// <summary>All the rules that we want on the switches, not yet proven.</summary>
internal sealed record Draft
{
    /// <summary>Load that no flow explains may be this share of a bound before the bound is in doubt.</summary>
    private const double NegligibleShare = 0.05;

    /// <param name="chosen">The rules that the passes chose.</param>
    public Draft(Problem problem, Demands demands, Findings findings, RuleSet chosen)
    {
        Problem = problem;
        Demands = demands;
        Findings = findings;
        Chosen = chosen;
        ProvenLoad = findings.ProvenLoadBound;
        Overflow = TableOverflow.In(problem, chosen);

        Rules = chosen.Where((@switch, rule) => problem.Reserved.IsEmpty || !problem.Reserved.Replaces(@switch, rule));
        AddAll(problem.Reserved.Rules);
        Undeletable = UndeletableRules.Beside(Rules, problem);
        AddAll(Undeletable);
    }

    public Problem Problem { get; }

    public Demands Demands { get; }

    public Findings Findings { get; }

    /// <summary>The rules that the passes chose.</summary>
    public RuleSet Chosen { get; }

    /// <summary>The rules that are there only as they cannot be deleted.</summary>
    public RuleSet Undeletable { get; }

    /// <summary>The chosen, the reserved and the undeletable rules.</summary>
    public RuleSet Rules { get; }

    /// <summary>The worst of the switches whose room the chosen rules exceed.</summary>
    public TableOverflow? Overflow { get; }

    /// <summary>Some hosts get no rules yet, and the reactive app goes on carrying their traffic.</summary>
    public bool IsPartialTakeover { get; init; }

    /// <summary>
    /// The best floor under the busiest link that any pass has proven, with the background load taken as fixed.
    /// </summary>
    public double? ProvenLoad { get; init; }

    /// <inheritdoc cref="Plan.LoadBound"/>
    public double? LoadBound
    {
        get
        {
            if (ProvenLoad is not { } bound || IsPartialTakeover)
            {
                return null;
            }

            // Another routing might well move the load that no flow explains.
            var unexplained = Demands.Background.Zip(Problem.Graph.Capacity, (load, capacity) => load / capacity);
            var ratesAreKnown = !Demands.Measured || Demands.Flows.Any(flow => flow.Rate > 0);
            return ratesAreKnown && unexplained.All(utilization => utilization <= NegligibleShare * bound)
                ? bound
                : null;
        }
    }

    /// <inheritdoc cref="Plan.TableBound"/>
    public double? TableBound => IsPartialTakeover ? null : Findings.TableBound;

    /// <summary>Walks packets through the desired tables, which hold these rules.</summary>
    public Verdict Verify(Snapshot current, Snapshot desired)
    {
        var settings = IsPartialTakeover ? Problem.Settings with { NewFlows = NewFlows.Report } : Problem.Settings;
        return Verifier.Check(desired, Demands, settings, current, Problem.Unmanaged.LeftToController);
    }

    private void AddAll(RuleSet rules)
    {
        foreach (var (@switch, rule) in rules.All)
        {
            Rules.Add(@switch, rule);
        }
    }
}
