using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Tests.Rules;

public class FlowTableTests
{
    [Test]
    public void Lookup_agrees_with_scanning_every_rule([Range(1, 10)] int seed)
    {
        var random = new Random(seed);
        var entries = Enumerable
            .Range(0, 40)
            .Select(_ => new FlowEntry(
                new Rule(random.Next(12), RandomMatch(random), Treatment.Forward((uint)random.Next(3))),
                Owner.Foreign
            ))
            .ToArray();
        var table = new FlowTable(entries);

        foreach (
            var packet in Enumerable.Range(0, 200).Select(_ => RandomMatch(random).Stamp(RandomMatch(random).Value))
        )
        {
            var best = entries
                .Where(entry => entry.Rule.Match.Accepts(packet))
                .GroupBy(entry => entry.Rule.Priority)
                .MaxBy(peers => peers.Key);
            var found = table.Lookup(packet, out var tied);
            Assert.That(
                (found?.Rule.Priority, tied),
                Is.EqualTo((best?.Key, best?.DistinctBy(entry => entry.Rule.Treatment).Count() > 1))
            );
        }
    }

    [Test]
    public void Matches_overlap_exactly_when_some_packet_meets_both([Range(1, 5)] int seed)
    {
        var random = new Random(seed);
        foreach (var (a, b) in Enumerable.Range(0, 200).Select(_ => (RandomMatch(random), RandomMatch(random))))
        {
            Assert.That(a.Overlaps(b), Is.EqualTo(a.Accepts(b.Stamp(a.Value))));
        }
    }

    [Test]
    public void A_rule_with_criteria_we_cannot_read_is_never_taken_for_a_wildcard()
    {
        var table = new FlowTable([
            new FlowEntry(new Rule(100, new Match(default, default, "ARP_OP"), Treatment.Drop), Owner.Foreign),
        ]);

        Assert.That(table.Lookup(default, out _), Is.Null);
    }

    private static Match RandomMatch(Random random)
    {
        var match = random.Next(2) == 0 ? Match.Any : Match.Any.WithInPort((uint)random.Next(3));
        match =
            random.Next(2) == 0
                ? match
                : match.WithEthDst(new MacAddress((ulong)random.Next(4)), new MacAddress((ulong)random.Next(1, 4)));
        match =
            random.Next(2) == 0
                ? match
                : match.WithIpDst(new IPAddress([10, 0, 0, (byte)random.Next(4)]), random.Next(30, 33));
        return random.Next(3) > 0 ? match : match.WithTransport(Protocols.Tcp, dstPort: (ushort)random.Next(2));
    }
}
