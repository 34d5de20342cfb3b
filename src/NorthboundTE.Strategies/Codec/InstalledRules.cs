using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Codec;

/// <summary>The rules that the last run's passes chose, with those that only forward sorted by their host.</summary>
internal sealed class InstalledRules(RuleSet rules, RouteCodec codec)
{
    private List<ForwardingRule>[]? _byHost;

    public RuleSet Rules => rules;

    public bool HasMergedRoutes => rules.All.Any(held => IsMerged(held.Rule));

    /// <summary>The rules that only forward packets for one host, by switch.</summary>
    public IReadOnlyList<ForwardingRule> To(int host)
    {
        _byHost ??= DecodeAll();
        return _byHost[host];
    }

    /// <summary>Those that no pinned rule replaces.</summary>
    public InstalledRules Except(PinnedPathRules pinned)
    {
        if (pinned.IsEmpty)
        {
            return this;
        }

        return new InstalledRules(rules.Where((@switch, rule) => !pinned.Replaces(@switch, rule)), codec);
    }

    private static bool IsMerged(Rule rule) => rule.IsFor(RulePurpose.MergedRoute);

    private List<ForwardingRule>[] DecodeAll()
    {
        var byHost = codec.Network.Hosts.Select(_ => new List<ForwardingRule>()).ToArray();
        foreach (var (@switch, rule) in rules.All)
        {
            if (IsMerged(rule))
            {
                foreach (var route in codec.DecodeMerged(@switch, rule))
                {
                    byHost[route.Host].Add(route);
                }
            }
            else if (codec.Decode(@switch, rule) is { } decoded)
            {
                byHost[decoded.Host].Add(decoded);
            }
        }

        return byHost;
    }
}
