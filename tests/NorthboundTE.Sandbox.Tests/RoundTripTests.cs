using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Tests.OpenDaylight;

namespace NorthboundTE.Sandbox.Tests;

/// <summary>Each API's reading of a rule undoes its spelling of it.</summary>
public class RoundTripTests
{
    [Test]
    public async Task Random_rules_listed_by_one_API_and_written_back_to_another_switch_are_the_same_rules(
        [Values] bool throughOnos
    )
    {
        var random = new Random(5);
        var rules = new RuleSet(Lab.Captured.Switches.Count);
        foreach (var priority in Enumerable.Range(200, 150))
        {
            rules.Add(0, RandomRule(priority, random));
        }

        var options = new SandboxOptions { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight };
        await using var lab = await Lab.StartAsync(Snapshot.Of(Lab.Captured).With(rules), Demands.None, options);

        await (throughOnos ? CopyThroughOnosAsync(lab) : CopyThroughOpenDaylightAsync(lab));

        var copies = lab.Server.State().OurRules()[1];
        Assert.That(copies.OrderBy(rule => rule.Priority), Is.EqualTo(rules[0]));
    }

    private static async Task CopyThroughOnosAsync(Lab lab)
    {
        var listed = await lab.OnosAsync("GET", "flows/application/org.northboundte");
        var forSecondSwitch = listed.Text.Replace(Lab.Device(1), Lab.Device(2), StringComparison.Ordinal);
        await lab.OnosAsync("POST", "flows", forSecondSwitch);
    }

    private static async Task CopyThroughOpenDaylightAsync(Lab lab)
    {
        var api = new Restconf(lab, RestconfGeneration.Rests);
        var listed = await api.ConfigAsync(api.Table(1));
        await api.PutAsync(api.Table(2), listed.Text);
    }

    private static Rule RandomRule(int priority, Random random)
    {
        var addressSize = Heads() ? 4 : 16;
        Func<Match, Match>[] criteria =
        [
            match => match.WithInPort(InPort()),
            match => match.WithEthSrc(Mac()),
            match => match.WithEthDst(Mac(), Heads() ? null : Mac()),
            WithVlanCriterion,
            match => match.WithIpSrc(Address(), random.Next(1, 8 * addressSize)),
            match => match.WithIpDst(Address()).WithTransport(Heads() ? Protocols.Tcp : Protocols.Udp, Port(), Port()),
        ];
        RuleAction[][] steps =
        [
            [new SetEthSrc(Mac())],
            [new SetEthDst(Mac())],
            [new PushVlan(), new SetVlan(Vlan())],
            [new PushVlan(), new PopVlan()],
            [new Output(PhysicalPort())],
            [new Output(ReservedPort.InPort + (uint)random.Next(7))],
        ];

        var narrowed = Some(criteria).Aggregate(Match.Any, (match, narrow) => narrow(match));
        var actions = Some(steps).SelectMany(step => step);
        return new Rule(priority, narrowed, new Treatment([.. actions]));

        bool Heads() => random.Next(2) == 0;
        T[] Some<T>(T[] items) => [.. items.Where(_ => Heads())];
        uint PhysicalPort() => (uint)random.Next(1, 9);
        uint InPort() => random.Next(4) == 0 ? ReservedPort.Local : PhysicalPort();
        MacAddress Mac() => new((ulong)random.NextInt64(1, 1L << 47));
        IPAddress Address() => new([.. Enumerable.Range(0, addressSize).Select(_ => (byte)random.Next(256))]);
        ushort Vlan() => (ushort)random.Next(1, 4095);
        ushort? Port() => Heads() ? null : (ushort)random.Next(65_536);

        Match WithVlanCriterion(Match match) =>
            random.Next(3) switch
            {
                0 => match.WithVlan(null),
                1 => match.WithAnyVlan(),
                _ => match.WithVlan(Vlan()),
            };
    }
}
