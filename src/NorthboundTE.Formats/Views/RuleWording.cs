using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Views;

/// <summary>
/// Puts rules into an operator's words, with the names of one network's hosts and switches. The results are safe to
/// print.
/// </summary>
public sealed class RuleWording
{
    private readonly MatchWording _matches;
    private readonly TreatmentWording _treatments;

    public RuleWording(Network network)
    {
        _matches = new MatchWording(network);
        _treatments = new TreatmentWording(network, _matches);
    }

    /// <summary>The purpose of a rule of ours, in a word.</summary>
    public static string Purpose(Rule rule) =>
        rule.Purpose() switch
        {
            RulePurpose.TemporaryCopy => "stand-in",
            RulePurpose.DefaultRoute or RulePurpose.PortRoute or RulePurpose.PairRoute => "route",
            RulePurpose.MergedRoute => "route",
            RulePurpose.Waypoint => "waypoint",
            RulePurpose.Flow => "flow",
            RulePurpose.TunnelEntry or RulePurpose.TunnelTransit or RulePurpose.TunnelExit => "tunnel",
            RulePurpose.Aggregation or RulePurpose.Remote or RulePurpose.Backflow => "detour",
            RulePurpose.Bypass => "bypass",
            RulePurpose.BackupVariant => "backup",
            _ => "rule",
        };

    /// <summary>As <c>h1 -> h3 tcp 4000 -> 80: via s2 (port 1)</c>. A switch that is offline has no index.</summary>
    public string Describe(int? @switch, Rule rule) => $"{Describe(rule.Match)}: {Describe(@switch, rule.Treatment)}";

    /// <summary>As <c>any -> h3</c> or <c>h1 -> h3 tcp 4000 -> 80</c>.</summary>
    public string Describe(Match match) => _matches.Describe(match);

    /// <summary>As <c>via s2 (port 1)</c> or <c>deliver (port 4)</c>.</summary>
    public string Describe(int? @switch, Treatment treatment) => _treatments.Describe(@switch, treatment);

    /// <summary>As <c>via s2 (port 1); backup: via s3 (port 2)</c>.</summary>
    internal string DescribeGroup(int? @switch, FailoverGroup? group) =>
        group is null ? "not as nbte writes its groups" : Describe(@switch, Treatment.Through(group));
}
