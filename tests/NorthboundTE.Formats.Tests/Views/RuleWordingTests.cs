using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Tests.Views;

public class RuleWordingTests
{
    [Test]
    public void Rules_of_every_kind_are_put_into_words()
    {
        var hosts = new HostMatches(Samples.Network);
        var fromSecondAddress = hosts.Key(0, 1, IPAddress.Parse("10.0.0.101"), IPAddress.Parse("10.0.0.2"));
        var ospf = hosts.Key(0, 1, IPAddress.Parse("fd00::1"), IPAddress.Parse("fd00::2"), protocol: 89);
        var tunnelled = Match.Any.WithEthDst(new(0x0600_0000_0000), new(0xFF80_0000_0000));
        var delegated = hosts.Between(0, 1).WithVlan(3500);
        var dns = Match.Any.WithIpDst(IPAddress.Parse("10.1.0.0"), 16).WithTransport(Protocols.Udp, dstPort: 53);
        Rule[] rules =
        [
            new(Priorities.PortRoute, hosts.To(1).WithInPort(2), Treatment.Forward(ReservedPort.Controller)),
            new(19, fromSecondAddress, Treatment.Forward(1)),
            new(21, ospf, Treatment.Forward(1)),
            new(Priorities.MacPair + 1, hosts.Between(0, 1), Treatment.Forward(9)),
            new(31, tunnelled, new Treatment(new SetEthDst(new MacAddress(1)), new Output(2))),
            new(41, delegated, new Treatment(new SetVlan(3501), new Output(ReservedPort.InPort))),
            new(101, dns, Treatment.Drop),
        ];
        var wording = new RuleWording(Samples.Network);

        var lines = rules.Select(rule => $"{RuleWording.Purpose(rule)} {wording.Describe(0, rule)}");

        string[] expected =
        [
            "route any -> bob from port 2: ask the controller",
            "flow alice (10.0.0.101) -> bob ip: via east (port 1)",
            "flow alice -> bob ipv6 protocol 89: via east (port 1)",
            "stand-in alice -> bob: out of port 9",
            "tunnel any -> 06:00:00:00:00:00/FF:80:00:00:00:00: address to alice, deliver (port 2)",
            "detour alice -> bob in vlan 3500: set vlan 3501, send back",
            "rule any -> 10.1.0.0/16 udp any -> 53: drop",
        ];
        Assert.That(lines, Is.EqualTo(expected));
    }
}
