using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Tests.Support;

/// <summary>Rules that use every field and action that we write, in forms that a switch accepts.</summary>
internal static class RandomRules
{
    public static List<Rule> Make(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => Make(random)).DistinctBy(rule => rule.Key)];

    private static Rule Make(Random random)
    {
        var match = MakeEthernetMatch(random);
        if (random.Maybe())
        {
            match = WithIp(match, random);
        }

        var treatment = MakeTreatment(random, isTagged: match.Value.Vlan != 0);
        var oddPriority = Priorities.DefaultRoute + (2 * random.Next(40));
        return new Rule(oddPriority, match, treatment);
    }

    private static Match MakeEthernetMatch(Random random)
    {
        var match = Match.Any.WithEthDst(random.Mac(), random.Maybe() ? new MacAddress(0xFFFF_FFFF_FF00) : null);
        match = random.Maybe() ? match.WithEthSrc(random.Mac()) : match;
        match = random.Maybe() ? match.WithInPort((uint)random.Next(1, 4)) : match;
        return random.Next(5) switch
        {
            0 => match.WithVlan(random.VlanId()),
            1 => match.WithVlan(null),
            2 => match.WithAnyVlan(),
            _ => match,
        };
    }

    private static Match WithIp(Match match, Random random)
    {
        var bytes = random.Maybe() ? 4 : 16;
        match = match.WithIpSrc(random.Address(bytes));
        match = match.WithIpDst(random.Address(bytes), random.Next(1, (8 * bytes) + 1));
        if (!random.Maybe())
        {
            return match;
        }

        var protocol = random.OneOf(Protocols.Tcp, Protocols.Udp, Protocols.Sctp);
        return match.WithTransport(protocol, random.PortOrNone(), random.PortOrNone());
    }

    private static Treatment MakeTreatment(Random random, bool isTagged)
    {
        var output = new Output(random.OneOf(1u, 2u, ReservedPort.InPort, ReservedPort.Controller));
        return random.Next(5) switch
        {
            0 => Treatment.Drop,
            1 => new Treatment(new PushVlan(), new SetVlan(random.VlanId()), output),
            2 => new Treatment(new SetEthDst(random.Mac()), new SetEthSrc(random.Mac()), output),
            3 when isTagged => new Treatment(new PopVlan(), output),
            _ => new Treatment(output),
        };
    }

    private static bool Maybe(this Random random) => random.Next(2) == 0;

    private static T OneOf<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static MacAddress Mac(this Random random) => new((ulong)random.NextInt64(1L << 48));

    private static ushort VlanId(this Random random) => (ushort)random.Next(1, 4095);

    private static ushort? PortOrNone(this Random random) => random.Maybe() ? (ushort)random.Next(65536) : null;

    private static IPAddress Address(this Random random, int bytes) =>
        new([.. Enumerable.Range(0, bytes).Select(_ => (byte)random.Next(256))]);
}
