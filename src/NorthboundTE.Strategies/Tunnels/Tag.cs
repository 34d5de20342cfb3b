using System.Numerics;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// A tunnel's ID, or a prefix of one, in binary digits. Each run that hands out IDs does so in an <paramref name="Edition"/>
/// that no installed rule uses, so an ID cannot change its meaning under the frames that carry it.
/// </summary>
internal readonly record struct TunnelId(int Edition, string Digits)
{
    public override string ToString() => Edition == 0 ? Digits : $"{Edition:b}.{Digits}";
}

/// <summary>
/// The destination MAC address of a frame in a tunnel. This is a stored format. From the top: 12 bits that mark a locally administered
/// unicast address as ours, 4 of edition, 20 that hold the ID, a 1 and zeros, and 12 that number the <paramref name="Exit"/> to the host.
/// </summary>
internal readonly record struct Tag(TunnelId Id, int Exit)
{
    public const int Editions = 16;
    public const int LongestId = IdBits - 1;
    public const int Exits = 1 << ExitBits;

    private const int IdBits = 20;
    private const int ExitBits = 12;
    private const ulong Marker = 0x6270_0000_0000;
    private const ulong MarkerMask = 0xFFF0_0000_0000;

    public MacAddress Mac => Beginning(Id with { Digits = Id.Digits + "1" }, (ulong)Exit);

    /// <summary>The frames whose ID begins so.</summary>
    public static Match StartingWith(TunnelId prefix) =>
        Match.Any.WithEthDst(
            Beginning(prefix, 0),
            Beginning(new TunnelId(Editions - 1, new string('1', prefix.Digits.Length)), MarkerMask)
        );

    /// <summary>The frames for one exit, whichever tunnel brings them.</summary>
    public static Match LeavingBy(int exit) =>
        Match.Any.WithEthDst(new MacAddress(Marker | (uint)exit), new MacAddress(MarkerMask | (Exits - 1)));

    public static bool IsMarked(MacAddress mac) => (mac.Bits & MarkerMask) == Marker;

    public static int EditionOf(MacAddress mac) => (int)(mac.Bits >> (IdBits + ExitBits)) % Editions;

    public static int ExitOf(MacAddress mac) => (int)(mac.Bits % Exits);

    /// <summary>The tag that a rule puts on frames, if it does.</summary>
    public static Tag? SetBy(Rule rule)
    {
        if (rule.Treatment.Actions is not [SetEthDst { Mac: var mac }, Output] || !IsMarked(mac))
        {
            return null;
        }

        var field = (uint)(mac.Bits >> ExitBits) % (1 << IdBits);
        return field == 0
            ? null
            : new Tag(
                new TunnelId(EditionOf(mac), $"{field:b20}"[..(LongestId - BitOperations.TrailingZeroCount(field))]),
                ExitOf(mac)
            );
    }

    private static MacAddress Beginning(TunnelId prefix, ulong otherBits) =>
        new(
            Marker
                | ((ulong)prefix.Edition << (IdBits + ExitBits))
                | (Convert.ToUInt64(prefix.Digits.PadRight(IdBits, '0'), 2) << ExitBits)
                | otherBits
        );
}

/// <summary>The priorities of rules for tagged frames, which meet no other rule of ours. These too are a stored format.</summary>
internal static class TagPriorities
{
    /// <summary>Everything of one structure, towards its break-point.</summary>
    public const int Feeder = 11;

    /// <summary>One branch of a structure, away from its break-point.</summary>
    public const int Branch = 13;

    /// <summary>Restores a host's address and delivers the frame.</summary>
    public const int Exit = 15;
}
