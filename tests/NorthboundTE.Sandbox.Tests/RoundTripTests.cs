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
        Array.ForEach([.. Enumerable.Range(200, 150)], priority => rules.Add(0, AnyRule(priority, random)));
        var options = new SandboxOptions { Apis = SandboxApis.Onos | SandboxApis.OpenDaylight };
        await using var lab = await Lab.StartAsync(Snapshot.Of(Lab.Captured).With(rules), Demands.None, options);

        await (throughOnos ? CopyThroughOnosAsync(lab) : CopyThroughOpenDaylightAsync(lab));

        Assert.That(lab.Server.State().OurRules()[1].OrderBy(rule => rule.Priority), Is.EqualTo(rules[0]));
    }

    private static async Task CopyThroughOnosAsync(Lab lab)
    {
        var listed = await lab.OnosAsync("GET", "flows/application/org.northboundte");
        await lab.OnosAsync(
            "POST",
            "flows",
            listed.Text.Replace(Lab.Device(1), Lab.Device(2), StringComparison.Ordinal)
        );
    }

    private static async Task CopyThroughOpenDaylightAsync(Lab lab)
    {
        var api = new Restconf(lab, RestconfGeneration.Rests);
        await api.ConfigAsync("PUT", api.Table(2), (await api.IntendedAsync(api.Table(1))).Text);
    }

    private static Rule AnyRule(int priority, Random random)
    {
        var width = random.Next(2) == 0 ? 4 : 16;
        Func<Match, Match>[] criteria =
        [
            match => match.WithInPort(random.Next(4) == 0 ? ReservedPort.Local : (uint)random.Next(1, 9)),
            match => match.WithEthSrc(Mac()),
            match => match.WithEthDst(Mac(), random.Next(2) == 0 ? null : Mac()),
            match =>
                random.Next(3) switch
                {
                    0 => match.WithVlan(null),
                    1 => match.WithAnyVlan(),
                    _ => match.WithVlan(Vlan()),
                },
            match => match.WithIpSrc(Address(), random.Next(1, 8 * width)),
            match =>
                match
                    .WithIpDst(Address())
                    .WithTransport(random.Next(2) == 0 ? Protocols.Tcp : Protocols.Udp, Port(), Port()),
        ];
        RuleAction[][] steps =
        [
            [new SetEthSrc(Mac())],
            [new SetEthDst(Mac())],
            [new PushVlan(), new SetVlan(Vlan())],
            [new PushVlan(), new PopVlan()],
            [new Output((uint)random.Next(1, 9))],
            [new Output(ReservedPort.InPort + (uint)random.Next(7))],
        ];
        return new Rule(
            priority,
            Some(criteria).Aggregate(Match.Any, (match, narrow) => narrow(match)),
            new Treatment([.. Some(steps).SelectMany(step => step)])
        );

        T[] Some<T>(T[] items) => [.. items.Where(_ => random.Next(2) == 0)];
        MacAddress Mac() => new((ulong)random.NextInt64(1, 1L << 47));
        IPAddress Address() => new([.. Enumerable.Range(0, width).Select(_ => (byte)random.Next(256))]);
        ushort Vlan() => (ushort)random.Next(1, 4095);
        ushort? Port() => random.Next(2) == 0 ? null : (ushort)random.Next(65_536);
    }
}
