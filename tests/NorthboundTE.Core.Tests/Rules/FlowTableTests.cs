using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Tests.Rules;

public class FlowTableTests
{
    private const int Trials = 200;

    [Test]
    public void Lookup_agrees_with_scanning_every_rule([Range(1, 10)] int seed)
    {
        var random = new Random(seed);
        var entries = Enumerable.Range(0, 40).Select(_ => RandomEntry(random)).ToArray();
        var table = new FlowTable(entries);

        for (var trial = 0; trial < Trials; trial++)
        {
            var packet = RandomMatch(random).Stamp(RandomMatch(random).Value);
            var matching = entries.Select(entry => entry.Rule).Where(rule => rule.Match.Accepts(packet));
            var highest = matching.GroupBy(rule => rule.Priority).MaxBy(peers => peers.Key);
            var disagree = highest?.DistinctBy(rule => rule.Treatment).Count() > 1;

            var found = table.Lookup(packet, out var tied);

            Assert.That(found?.Rule.Priority, Is.EqualTo(highest?.Key));
            Assert.That(tied, Is.EqualTo(disagree));
        }
    }

    [Test]
    public void Matches_overlap_exactly_when_some_packet_meets_both([Range(1, 5)] int seed)
    {
        var random = new Random(seed);
        for (var trial = 0; trial < Trials; trial++)
        {
            var a = RandomMatch(random);
            var b = RandomMatch(random);
            var likeliestPacket = b.Stamp(a.Value);

            Assert.That(a.Overlaps(b), Is.EqualTo(a.Accepts(likeliestPacket)));
        }
    }

    [Test]
    public void A_rule_with_criteria_we_cannot_read_is_never_taken_for_a_wildcard()
    {
        var rule = new Rule(100, new Match(default, default, "ARP_OP"), Treatment.Drop);
        var table = new FlowTable([new FlowEntry(rule, Owner.Foreign)]);

        Assert.That(table.Lookup(default, out _), Is.Null);
    }

    private static FlowEntry RandomEntry(Random random)
    {
        var priority = random.Next(12);
        var match = RandomMatch(random);
        var treatment = Treatment.Forward((uint)random.Next(3));
        return new FlowEntry(new Rule(priority, match, treatment), Owner.Foreign);
    }

    // Each field has only a few values, so that matches often overlap.
    private static Match RandomMatch(Random random)
    {
        var match = Match.Any;
        if (random.Next(2) == 1)
        {
            match = match.WithInPort((uint)random.Next(3));
        }

        if (random.Next(2) == 1)
        {
            var mac = new MacAddress((ulong)random.Next(4));
            var mask = new MacAddress((ulong)random.Next(1, 4));
            match = match.WithEthDst(mac, mask);
        }

        if (random.Next(2) == 1)
        {
            var address = new IPAddress([10, 0, 0, (byte)random.Next(4)]);
            match = match.WithIpDst(address, prefixLength: random.Next(30, 33));
        }

        if (random.Next(3) == 0)
        {
            match = match.WithTransport(Protocols.Tcp, dstPort: (ushort)random.Next(2));
        }

        return match;
    }
}
