using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Cli.Reading;

/// <summary>The hosts and ports that a rule names, which record the topology that it was planned on.</summary>
internal static class RuleEndpoints
{
    /// <summary>Null unless the rule matches one whole source address.</summary>
    public static MacAddress? ExactSource(this Rule rule) =>
        rule.Match.Mask.EthSrc == MacAddress.AllOnes ? rule.Match.Value.EthSrc : null;

    /// <summary>Null unless the rule matches one whole destination address.</summary>
    public static MacAddress? ExactDestination(this Rule rule) =>
        rule.Match.Mask.EthDst == MacAddress.AllOnes ? rule.Match.Value.EthDst : null;

    /// <summary>The ports of <paramref name="switch"/> that the rule sends to, without the reserved ones.</summary>
    public static IEnumerable<SwitchPort> PhysicalOutputs(this Rule rule, int @switch) =>
        rule.Treatment.Outputs.Where(port => port < ReservedPort.InPort).Select(port => new SwitchPort(@switch, port));

    /// <summary>The port that the rule's backup watches, which had a link when it was planned, if it has one.</summary>
    public static SwitchPort? BackupPort(this Rule rule, int @switch) =>
        rule.Treatment.Group is { } group ? new SwitchPort(@switch, group.Backup.WatchPort) : null;
}
