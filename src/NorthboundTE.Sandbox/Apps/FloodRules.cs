using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Apps;

/// <summary>
/// l2switch's flooding: a rule for each port that the spanning tree does not block, which sends to all other such
/// ports. A packet from a host is copied to the controller too.
/// </summary>
internal sealed class FloodRules
{
    /// <summary>l2switch's own priority for these rules, just above its table-miss rule.</summary>
    private const int Priority = 2;

    private readonly Network _network;
    private readonly HashSet<SwitchPort> _linkPorts;
    private readonly HashSet<SwitchPort> _treePorts = [];

    public FloodRules(Network network)
    {
        _network = network;
        _linkPorts = [.. network.Links.SelectMany(link => new[] { link.From, link.To })];

        var reached = new HashSet<int>();
        for (var root = 0; root < network.Switches.Count; root++)
        {
            if (!reached.Contains(root))
            {
                GrowTree(root, reached);
            }
        }
    }

    public static bool IsFloodRule(AppRule rule) => rule is { App: AppNames.L2Switch, Rule.Match.InPort: not null };

    public IEnumerable<Rule> For(int @switch)
    {
        var enabled = _network.Switches[@switch].Ports.Where(port => port.Enabled);
        var forwarding = enabled.Select(port => new SwitchPort(@switch, port.Number)).Where(IsUnblocked).ToList();

        foreach (var ingress in forwarding)
        {
            var outputs = forwarding.Where(port => port != ingress).Select(port => new Output(port.Port)).ToList();
            if (!_linkPorts.Contains(ingress))
            {
                outputs.Add(new Output(ReservedPort.Controller));
            }

            yield return new Rule(Priority, Match.Any.WithInPort(ingress.Port), new Treatment([.. outputs]));
        }
    }

    private bool IsUnblocked(SwitchPort port) => _treePorts.Contains(port) || !_linkPorts.Contains(port);

    private void GrowTree(int root, HashSet<int> reached)
    {
        reached.Add(root);
        var frontier = new Queue<int>([root]);
        while (frontier.TryDequeue(out var @switch))
        {
            foreach (var index in _network.LinksFrom(@switch))
            {
                var link = _network.Links[index];
                if (reached.Contains(link.To.Switch))
                {
                    continue;
                }

                reached.Add(link.To.Switch);
                frontier.Enqueue(link.To.Switch);
                _treePorts.Add(link.From);
                _treePorts.Add(link.To);
            }
        }
    }
}
