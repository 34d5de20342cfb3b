using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>Puts rules into an operator's words, with the names of one network's hosts and switches. The results are safe to print.</summary>
public sealed class RuleWording(Network network)
{
    private readonly HostMatches _hosts = new(network);
    private readonly string[] _hostNames = [.. network.Hosts.Select(host => Names.Printable(host.Name))];
    private readonly Dictionary<SwitchPort, string> _outputs = [];
    private readonly HashSet<SwitchPort> _hostPorts = [.. network.Hosts.Select(host => host.Location)];

    /// <summary>What a rule of ours is for, in a word.</summary>
    public static string Purpose(Rule rule) =>
        rule.Purpose() switch
        {
            RulePurpose.TemporaryCopy => "stand-in",
            RulePurpose.DefaultRoute or RulePurpose.PortRoute or RulePurpose.PairRoute => "route",
            RulePurpose.Waypoint => "waypoint",
            RulePurpose.Flow => "flow",
            RulePurpose.TunnelEntry or RulePurpose.TunnelTransit or RulePurpose.TunnelExit => "tunnel",
            RulePurpose.Aggregation or RulePurpose.Remote or RulePurpose.Backflow => "detour",
            _ => "rule",
        };

    /// <summary>As <c>h1 -> h3 tcp 4000 -> 80: via s2 (port 1)</c>. A switch that is offline has no index.</summary>
    public string Describe(int? @switch, Rule rule) => $"{Describe(rule.Match)}: {Describe(@switch, rule.Treatment)}";

    /// <summary>As <c>any -> h3</c> or <c>h1 -> h3 tcp 4000 -> 80</c>.</summary>
    public string Describe(Match match)
    {
        ref readonly var value = ref match.Value;
        ref readonly var mask = ref match.Mask;
        var source = End(_hosts.SourceOf(match), (value.EthSrc, mask.EthSrc), (value.IpSrc, mask.IpSrc), value.EthType);
        var destination = End(
            _hosts.DestinationOf(match),
            (value.EthDst, mask.EthDst),
            (value.IpDst, mask.IpDst),
            value.EthType
        );
        var port = match.InPort is { } number ? $" from port {PortName(number)}" : "";
        return $"{source} -> {destination}{Carrying(value, mask)}{Vlan(value.Vlan, mask.Vlan)}{port}{(match.Opaque is null ? "" : $" and {Names.Printable(match.Opaque)}")}";
    }

    /// <summary>As <c>via s2 (port 1)</c> or <c>deliver (port 4)</c>.</summary>
    public string Describe(int? @switch, Treatment treatment) =>
        treatment.PlainOutput is { } port
            ? Towards(@switch, port)
            : string.Join(
                ", ",
                treatment.Actions.Select(action => Describe(@switch, action)).Concat(treatment.Drops ? ["drop"] : [])
            );

    internal static string PortName(uint port) =>
        port switch
        {
            ReservedPort.InPort => "IN_PORT",
            ReservedPort.Table => "TABLE",
            ReservedPort.Normal => "NORMAL",
            ReservedPort.Flood => "FLOOD",
            ReservedPort.All => "ALL",
            ReservedPort.Controller => "CONTROLLER",
            ReservedPort.Local => "LOCAL",
            _ => $"{port}",
        };

    internal static string Masked(MacAddress value, MacAddress mask) =>
        mask == MacAddress.AllOnes ? value.ToString() : $"{value}/{mask}";

    internal static string Prefix(UInt128 bits, UInt128 mask, ushort ethType) =>
        $"{IpBits.ToAddress(bits, ethType)}{(IpBits.PrefixLength(mask) is var length && length < IpBits.Width(ethType) ? $"/{length}" : "")}";

    private static string Carrying(in Headers value, in Headers mask)
    {
        if (mask.Protocol != 0)
        {
            var ports =
                (mask.SrcPort | mask.DstPort) == 0
                    ? ""
                    : $" {(mask.SrcPort == 0 ? "any" : value.SrcPort)} -> {(mask.DstPort == 0 ? "any" : value.DstPort)}";
            var name = ProtocolNames.Of((byte)value.Protocol);
            return $"{(value.EthType == EthTypes.IPv6 ? " ipv6" : "")} {(char.IsDigit(name[0]) ? "protocol " : "")}{name}{ports}";
        }

        return mask.EthType == 0
            ? ""
            : value.EthType switch
            {
                EthTypes.IPv4 => " ip",
                EthTypes.IPv6 => " ipv6",
                EthTypes.Arp => " arp",
                EthTypes.Lldp => " lldp",
                var type => $" type 0x{type:x4}",
            };
    }

    private static string Vlan(ushort value, ushort mask) =>
        mask == 0 ? ""
        : value == 0 ? " untagged"
        : mask == Headers.Tagged ? " in any vlan"
        : $" in vlan {value & ~Headers.Tagged}";

    /// <summary>The host's name, with the address beside it only where the name does not already imply it.</summary>
    private string End(
        int? host,
        (MacAddress Value, MacAddress Mask) mac,
        (UInt128 Value, UInt128 Mask) ip,
        ushort ethType
    )
    {
        var name =
            host is { } index ? _hostNames[index]
            : mac.Mask.Bits == 0 ? null
            : Masked(mac.Value, mac.Mask);
        if (ip.Mask == 0 || (host is { } owner && IsUsualAddress(owner, ip, ethType)))
        {
            return name ?? "any";
        }

        var prefix = Prefix(ip.Value, ip.Mask, ethType);
        return name is null ? prefix : $"{name} ({prefix})";
    }

    private bool IsUsualAddress(int host, (UInt128 Value, UInt128 Mask) ip, ushort ethType) =>
        ip.Mask == IpBits.Mask(IpBits.Width(ethType))
        && network.Hosts[host].Addresses.FirstOrDefault(address => IpBits.EthTypeOf(address) == ethType) is { } first
        && IpBits.Of(first) == ip.Value;

    private string Describe(int? @switch, RuleAction action) =>
        action switch
        {
            Output output => Towards(@switch, output.Port),
            SetEthSrc set => $"set source {set.Mac}",
            SetEthDst set => _hosts.DestinationOf(Match.Any.WithEthDst(set.Mac)) is { } host
                ? $"address to {_hostNames[host]}"
                : $"address to {set.Mac}",
            PushVlan => "push a tag",
            SetVlan set => $"set vlan {set.Id}",
            PopVlan => "pop the tag",
            _ => Names.Printable((action as OpaqueAction)?.Text ?? action.ToString()),
        };

    private string Towards(int? @switch, uint port) =>
        port switch
        {
            ReservedPort.Controller => "ask the controller",
            ReservedPort.InPort => "send back",
            ReservedPort.Flood or ReservedPort.All => "flood",
            _ when @switch is { } index => Towards(new SwitchPort(index, port)),
            _ => $"out of port {PortName(port)}",
        };

    private string Towards(SwitchPort port)
    {
        if (!_outputs.TryGetValue(port, out var words))
        {
            _outputs[port] = words =
                network.LinkAt(port) is >= 0 and var link
                    ? $"via {Names.Printable(network.Switches[network.Links[link].To.Switch].Name)} (port {port.Port})"
                : _hostPorts.Contains(port) ? $"deliver (port {port.Port})"
                : $"out of port {PortName(port.Port)}";
        }

        return words;
    }
}
