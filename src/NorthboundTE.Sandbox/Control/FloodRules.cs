using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>
/// l2switch's flooding: a rule for each port that the spanning tree does not block, which sends to all other such
/// ports. A packet from a host is copied to the controller too.
/// </summary>
internal sealed class FloodRules
{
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
            GrowTree(root, reached);
        }
    }

    public IEnumerable<Rule> For(int @switch)
    {
        var open = _network
            .Switches[@switch]
            .Ports.Where(port => port.Enabled)
            .Select(port => new SwitchPort(@switch, port.Number))
            .Where(port => _treePorts.Contains(port) || !_linkPorts.Contains(port))
            .ToList();
        foreach (var ingress in open)
        {
            var outputs = open.Where(port => port != ingress).Select(port => new Output(port.Port)).ToList();
            if (!_linkPorts.Contains(ingress))
            {
                outputs.Add(new Output(ReservedPort.Controller));
            }

            yield return new Rule(Priority, Match.Any.WithInPort(ingress.Port), new Treatment([.. outputs]));
        }
    }

    private void GrowTree(int root, HashSet<int> reached)
    {
        if (!reached.Add(root))
        {
            return;
        }

        var frontier = new Queue<int>([root]);
        while (frontier.TryDequeue(out var @switch))
        {
            foreach (var index in _network.LinksFrom(@switch))
            {
                var link = _network.Links[index];
                if (reached.Add(link.To.Switch))
                {
                    _treePorts.Add(link.From);
                    _treePorts.Add(link.To);
                    frontier.Enqueue(link.To.Switch);
                }
            }
        }
    }
}
