using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>Another app's rule about hosts' traffic, and the switch that holds it.</summary>
public sealed record Policy(int Switch, FlowEntry Entry)
{
    public Match Match => Entry.Rule.Match;

    /// <summary>Names the rule well enough for the operator to find it.</summary>
    public string Describe(Network network) =>
        $"a rule of {Entry.AppName} on {network.Switches[Switch].Name} at priority {Entry.Rule.Priority}";
}
