using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>Which backups keep these flows, and all new ones, going when a cable is cut?</summary>
/// <param name="Rules">All our rules, the reserved ones too, with no backups.</param>
/// <param name="Ledger">Their entries and load.</param>
/// <param name="Flows">Every running flow, whoever decides its way.</param>
internal sealed record ProtectionProblem(Problem Problem, RuleSet Rules, Ledger Ledger, IEnumerable<Flow> Flows)
{
    /// <summary>For finding out how many entries full protection would take.</summary>
    public bool IgnoresTableRoom { get; init; }
}
