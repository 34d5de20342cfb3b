using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;
using Match = NorthboundTE.Core.Rules.Match;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>Every proof rests on the verifier's idea of a switch. Here Open vSwitch is asked for its own.</summary>
[Category("OpenVSwitch")]
public sealed partial class VerifierAgreementTests
{
    private const int Hosts = 4;
    private const int MostHops = 6;

    [Test]
    public async Task Random_packets_meet_the_same_rules_and_fate_in_the_verifier_and_in_Open_vSwitch()
    {
        var random = new Random(7);
        var network = TestNetworks.Ring(Hosts);
        var snapshot = Snapshot.Of(network).With(RandomRules(network, random));
        await using var bed = await Testbed.StartAsync(snapshot, new SandboxOptions { Reactive = false });
        Assert.That(bed.Server.State().OurRules().SameAs(snapshot.OurRules()), "the switches took every rule");
        var dataplane = new Dataplane(snapshot);

        var fates = new HashSet<Fate>();
        for (var trial = 0; trial < 100; trial++)
        {
            var source = random.Next(Hosts);
            var destination = (source + random.Next(1, Hosts)) % Hosts;
            var packet = dataplane.Hosts.NewPacket(source, destination) with
            {
                Protocol = AnyProtocol(random),
                SrcPort = AnyPort(random),
                DstPort = AnyPort(random),
            };
            var journey = dataplane.Walk(packet, network.Hosts[source].Location, destination);

            var (hops, delivered) = await TraceAsync(bed, network, packet, source, destination);

            var shouldBeDelivered = journey is { Fate: Fate.Delivered, Hops.Count: <= MostHops };
            Assert.That(hops, Is.EqualTo(ExpectedHops(journey)), Spell(packet));
            Assert.That(delivered, Is.EqualTo(shouldBeDelivered), Spell(packet));
            fates.Add(journey.Fate);
        }

        Assert.That(fates, Is.SupersetOf(new[] { Fate.Delivered, Fate.Dropped, Fate.Misdelivered, Fate.Loop }));
    }

    private static IEnumerable<TracedHop> ExpectedHops(Journey journey)
    {
        foreach (var hop in journey.Hops.Take(MostHops))
        {
            yield return new TracedHop(new SwitchPort(hop.Switch, hop.InPort), hop.Entry?.Rule.Priority);

            // Where the rules end, the verifier goes on as a controller would, and the switches do not.
            if (hop.Entry is null)
            {
                break;
            }
        }
    }

    private static Host AnyHost(Network network, Random random) => network.Hosts[random.Next(Hosts)];

    private static byte AnyProtocol(Random random) => random.Next(2) == 0 ? Protocols.Tcp : Protocols.Udp;

    private static ushort AnyPort(Random random) => (ushort)random.Next(80, 82);

    /// <summary>Default routes, one loop, and every kind of rule that a strategy writes. No priorities tie.</summary>
    private static RuleSet RandomRules(Network network, Random random)
    {
        var rules = new RuleSet(Hosts);
        var hosts = new HostMatches(network);
        var looping = Match.Any.WithIpSrc(network.Hosts[0].Addresses[0]).WithTransport(Protocols.Udp, 80);
        for (var @switch = 0; @switch < Hosts; @switch++)
        {
            for (var host = 0; host < Hosts; host++)
            {
                var port =
                    host == @switch
                        ? network.Hosts[host].Location.Port
                        : network.Links[network.ShortestLink(@switch, host)].From.Port;
                rules.Add(@switch, new Rule(Priorities.DefaultRoute, hosts.To(host), Treatment.Forward(port)));
            }

            var clockwise = network.PortTowards(@switch, (@switch + 1) % Hosts);
            rules.Add(@switch, new Rule(40, looping, Treatment.Forward(clockwise)));
            for (var priority = 20; priority < 40; priority++)
            {
                rules.Add(@switch, AnyRule(priority, network, random));
            }
        }

        return rules;
    }

    private static Rule AnyRule(int priority, Network network, Random random)
    {
        var match = Match.Any;
        for (var field = 0; field < 4; field++)
        {
            match = Narrow(match, AnyHost(network, random), random);
        }

        return new Rule(priority, match, AnyTreatment(match, AnyHost(network, random), random));
    }

    private static Match Narrow(Match match, Host host, Random random) =>
        random.Next(9) switch
        {
            0 => match.WithInPort((uint)random.Next(1, 4)),
            1 => match.WithEthSrc(host.Mac),
            2 => match.WithEthDst(host.Mac, new MacAddress(MacAddress.AllOnes.Bits - (ulong)random.Next(4))),
            3 => match.WithIpSrc(host.Addresses[0], random.Next(30, 33)),
            4 => match.WithIpDst(host.Addresses[0], random.Next(30, 33)),
            5 => match
                .WithEthType(EthTypes.IPv4)
                .WithTransport(AnyProtocol(random), AnyPort(random), random.Next(2) == 0 ? null : AnyPort(random)),
            6 => match.WithVlan(null),
            7 => match.WithVlan((ushort)random.Next(5, 7)),
            _ => match.WithAnyVlan(),
        };

    private static Treatment AnyTreatment(Match match, Host host, Random random)
    {
        RuleAction[] rewrite = (random.Next(4), match.Mask.Vlan, match.Value.Vlan) switch
        {
            (0, _, _) => [random.Next(2) == 0 ? new SetEthDst(host.Mac) : new SetEthSrc(host.Mac)],
            (1, _, not 0) => [new SetVlan((ushort)random.Next(5, 7))],
            (_, _, not 0) => [new PopVlan()],
            (_, not 0, 0) => [new PushVlan(), new SetVlan((ushort)random.Next(5, 7))],
            _ => [],
        };
        uint[] ports = [1, 1, 2, 2, 3, ReservedPort.InPort];
        return random.Next(15) == 0
            ? Treatment.Drop
            : new Treatment([.. rewrite, new Output(ports[random.Next(ports.Length)])]);
    }

    private static string Spell(Headers packet)
    {
        var protocol = packet.Protocol == Protocols.Tcp ? "tcp" : "udp";
        var ipSrc = IpBits.ToAddress(packet.IpSrc, packet.EthType);
        var ipDst = IpBits.ToAddress(packet.IpDst, packet.EthType);
        return $"{protocol},vlan_tci=0x0000,dl_src={packet.EthSrc},dl_dst={packet.EthDst},"
            + $"nw_src={ipSrc},nw_dst={ipDst},tp_src={packet.SrcPort},tp_dst={packet.DstPort}";
    }

    private static bool IsIntact(Headers sent, string received)
    {
        var fields = received.Split(',');
        return Spell(sent).Split(',').All(field => fields.Contains(field, StringComparer.OrdinalIgnoreCase));
    }

    /// <summary>
    /// Open vSwitch prints two things that it does not read back: an absent inner tag, and UDP's ports by TCP's names.
    /// </summary>
    private static string Readable(string packet) =>
        packet
            .Replace("vlan_tci1=0x0000,", "", StringComparison.Ordinal)
            .Replace("tp_", $"{packet[..3]}_", StringComparison.Ordinal);

    /// <summary>A trace ends at its switch's edge, so the next begins with the packet as the last left it.</summary>
    private static async Task<(List<TracedHop> Hops, bool Delivered)> TraceAsync(
        Testbed bed,
        Network network,
        Headers sent,
        int source,
        int destination
    )
    {
        var hops = new List<TracedHop>();
        var ingress = network.Hosts[source].Location;
        var packet = Spell(sent);
        while (hops.Count < MostHops)
        {
            var trace = await bed.TraceAsync(ingress.Switch, $"in_port={ingress.Port},{Readable(packet)}");
            Assert.That(trace, Does.Contain("Datapath actions"));
            var rule = RuleMet().Match(trace);
            hops.Add(new TracedHop(ingress, rule.Success ? int.Parse(rule.Groups[1].Value, null) : null));

            var exit = Exit().Match(trace);
            if (!exit.Success || trace.Contains("Datapath actions: drop", StringComparison.Ordinal))
            {
                break;
            }

            if (FinalFlow().Match(trace) is { Success: true } rewritten)
            {
                packet = rewritten.Result("$1$2");
            }

            var port = exit.Groups[1].Success ? uint.Parse(exit.Groups[1].Value, null) : ingress.Port;
            var egress = ingress with { Port = port };
            var link = network.LinkAt(egress);
            if (link < 0)
            {
                return (hops, IsIntact(sent, packet) && egress == network.Hosts[destination].Location);
            }

            ingress = network.Links[link].To;
        }

        return (hops, false);
    }

    [GeneratedRegex(@"^ 0\. .*priority (\d+), cookie", RegexOptions.Multiline)]
    private static partial Regex RuleMet();

    [GeneratedRegex(@"^ +(?:output:(\d+)|IN_PORT)$", RegexOptions.Multiline)]
    private static partial Regex Exit();

    [GeneratedRegex(@"Final flow: (.*)in_port=\d+,(.*)")]
    private static partial Regex FinalFlow();

    /// <param name="Priority">That of the rule met. Null for a table miss.</param>
    private sealed record TracedHop(SwitchPort Ingress, int? Priority);
}
