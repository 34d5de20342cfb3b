using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Backups;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Backups;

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

        Rules = problem.Reserved.AddedTo(chosen);
        Undeletable = UndeletableRules.Beside(Rules, problem);
        foreach (var (@switch, rule) in Undeletable.All)
        {
            Rules.Add(@switch, rule);
        }
    }

    public Problem Problem { get; }

    public Demands Demands { get; }

    public Findings Findings { get; }

    /// <summary>The rules that the passes chose.</summary>
    public RuleSet Chosen { get; }

    /// <summary>The rules that are there only as they cannot be deleted.</summary>
    public RuleSet Undeletable { get; }

    /// <summary>The chosen, the reserved and the undeletable rules, with their backups.</summary>
    public RuleSet Rules { get; private init; }

    public BackupLayer Backups { get; private init; } = BackupLayer.None;

    /// <summary>The bit/s on each link.</summary>
    public required IReadOnlyList<double> Load { get; init; }

    public double PeakUtilization => Problem.Graph.PeakUtilization([.. Load]);

    /// <summary>Whether a flow that the control setting names has no rule of its own.</summary>
    public bool LacksRequiredCounters => Findings.Uncounted is not null && Problem.Settings.Control.Count > 0;

    /// <summary>Whether its rules fit the tables, and count every flow that must be counted.</summary>
    public bool Suffices => Overflow is null && !LacksRequiredCounters;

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

    /// <summary>The solved draft if it <see cref="Suffices"/>. Null if it does not, or was refused.</summary>
    public static Draft? IfSufficient(Func<Draft> solve)
    {
        try
        {
            var draft = solve();
            return draft.Suffices ? draft : null;
        }
        catch (RefusalException)
        {
            return null;
        }
    }

    /// <summary>Walks packets through the desired tables, which hold these rules.</summary>
    public Verdict Verify(Snapshot current, Snapshot desired)
    {
        var settings = IsPartialTakeover ? Problem.Settings with { NewFlows = NewFlows.Report } : Problem.Settings;
        return Verifier.Check(desired, Demands, settings, current, Problem.Unmanaged.LeftToController);
    }

    /// <summary>This draft with backups for its rules.</summary>
    public Draft With(BackupLayer backups) =>
        this with
        {
            Backups = backups,
            Rules = BackupEncoder.Encode(Rules, backups, Problem),
        };
}
