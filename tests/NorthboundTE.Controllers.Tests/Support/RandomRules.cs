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
        bool Maybe() => random.Next(2) == 0;
        MacAddress Mac() => new((ulong)random.NextInt64(1L << 48));
        ushort? Port() => Maybe() ? (ushort)random.Next(65536) : null;

        var match = Match.Any.WithEthDst(Mac(), Maybe() ? new MacAddress(0xFFFF_FFFF_FF00) : null);
        match = Maybe() ? match.WithEthSrc(Mac()) : match;
        match = Maybe() ? match.WithInPort((uint)random.Next(1, 4)) : match;
        match = random.Next(5) switch
        {
            0 => match.WithVlan((ushort)random.Next(1, 4095)),
            1 => match.WithVlan(null),
            2 => match.WithAnyVlan(),
            _ => match,
        };
        if (Maybe())
        {
            var bytes = Maybe() ? 4 : 16;
            IPAddress Address() => new([.. Enumerable.Range(0, bytes).Select(_ => (byte)random.Next(256))]);
            match = match.WithIpSrc(Address()).WithIpDst(Address(), random.Next(1, (8 * bytes) + 1));
            match = Maybe()
                ? match.WithTransport(
                    new[] { Protocols.Tcp, Protocols.Udp, Protocols.Sctp }[random.Next(3)],
                    Port(),
                    Port()
                )
                : match;
        }

        var output = new Output(new uint[] { 1, 2, ReservedPort.InPort, ReservedPort.Controller }[random.Next(4)]);
        var treatment = random.Next(5) switch
        {
            0 => Treatment.Drop,
            1 => new Treatment(new PushVlan(), new SetVlan((ushort)random.Next(1, 4095)), output),
            2 => new Treatment(new SetEthDst(Mac()), new SetEthSrc(Mac()), output),
            3 when match.Value.Vlan != 0 => new Treatment(new PopVlan(), output),
            _ => new Treatment(output),
        };
        return new Rule(11 + (2 * random.Next(40)), match, treatment);
    }
}
