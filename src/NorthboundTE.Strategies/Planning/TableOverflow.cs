using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Planning;

/// <summary>A switch needs more entries than it has room for.</summary>
internal sealed record TableOverflow(int Switch, int Needed)
{
    /// <summary>The worst overflow, or null if the rules fit.</summary>
    public static TableOverflow? In(Problem problem, RuleSet rules) =>
        Ledger.Of(problem, rules).Overfull() is [var worst, ..] ? new TableOverflow(worst, rules[worst].Count) : null;

    public string Describe(Problem problem)
    {
        var @switch = problem.Network.Switches[Switch];
        var room = problem.Room[Switch];
        return $"{@switch.Name} needs {Needed} rules of ours but has room for {room} "
            + $"in its table of {@switch.TableSize}, {Needed - room} too few"
            + PartialTakeover.ReactiveShare(problem, Switch);
    }
}
