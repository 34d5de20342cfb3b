using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>Words the actions of a rule. A switch that is offline has no index, so its ports lead nowhere.</summary>
internal sealed class TreatmentWording(Network network, MatchWording matches)
{
    private readonly HashSet<SwitchPort> _hostPorts = [.. network.Hosts.Select(host => host.Location)];

    /// <summary>A cache, as a million rules share a few thousand ports.</summary>
    private readonly Dictionary<SwitchPort, string> _wordsOfPort = [];

    public string Describe(int? @switch, Treatment treatment)
    {
        var usual = treatment.PlainOutput is { } port
            ? DescribeOutput(@switch, port)
            : DescribeActions(@switch, treatment);
        return treatment.Group is { } group ? $"{usual}; backup: {Describe(@switch, group.Backup.Treatment)}" : usual;
    }

    private static string OutOf(uint port) => $"out of port {FieldText.Port(port)}";

    private string DescribeActions(int? @switch, Treatment treatment)
    {
        var actions = treatment.Actions.Select(action => DescribeAction(@switch, action));
        return string.Join(", ", treatment.Drops ? actions.Append("drop") : actions);
    }

    private string DescribeAction(int? @switch, RuleAction action) =>
        action switch
        {
            Output output => DescribeOutput(@switch, output.Port),
            SetEthSrc set => $"set source {set.Mac}",
            SetEthDst set => $"address to {matches.DescribeDestination(set.Mac)}",
            PushVlan => "push a tag",
            SetVlan set => $"set vlan {set.Id}",
            PopVlan => "pop the tag",
            OpaqueAction opaque => Names.Printable(opaque.Text),
            _ => Names.Printable(action.ToString()),
        };

    private string DescribeOutput(int? @switch, uint port) =>
        port switch
        {
            ReservedPort.Controller => "ask the controller",
            ReservedPort.InPort => "send back",
            ReservedPort.Flood or ReservedPort.All => "flood",
            _ when @switch is { } index => CachedWords(new SwitchPort(index, port)),
            _ => OutOf(port),
        };

    private string CachedWords(SwitchPort port)
    {
        if (!_wordsOfPort.TryGetValue(port, out var words))
        {
            words = DescribePort(port);
            _wordsOfPort.Add(port, words);
        }

        return words;
    }

    private string DescribePort(SwitchPort port)
    {
        var link = network.LinkAt(port);
        if (link >= 0)
        {
            var neighbour = network.Switches[network.Links[link].To.Switch];
            return $"via {Names.Printable(neighbour.Name)} (port {port.Port})";
        }

        return _hostPorts.Contains(port) ? $"deliver (port {port.Port})" : OutOf(port.Port);
    }
}
