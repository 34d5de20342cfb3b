using System.Numerics;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Codec.Tunnels;

/// <summary>
/// The destination MAC address of a frame in a tunnel. This is a stored format. From the top: 12 bits that mark a
/// locally administered unicast address as ours; 4 of epoch; 20 that hold the ID, a 1 and zeros; and 12 that number the
/// <paramref name="Exit"/> to the host.
/// </summary>
internal readonly record struct TunnelTag(TunnelId Id, int Exit)
{
    public const int Epochs = 16;
    public const int LongestId = IdBits - 1;
    public const int Exits = 1 << ExitBits;

    private const int IdBits = 20;
    private const int ExitBits = 12;
    private const ulong Marker = TunnelAddresses.Marker;
    private const ulong MarkerMask = TunnelAddresses.MarkerMask;

    public MacAddress Mac => new(Marker | BitsOf(Id.Append("1")) | (uint)Exit);

    /// <summary>The frames whose ID begins so.</summary>
    public static Match StartingWith(TunnelId prefix)
    {
        var ones = new TunnelId(Epochs - 1, new string('1', prefix.Digits.Length));
        return Match.Any.WithEthDst(new MacAddress(Marker | BitsOf(prefix)), new MacAddress(MarkerMask | BitsOf(ones)));
    }

    /// <summary>The frames for one exit, whichever tunnel brings them.</summary>
    public static Match LeavingBy(int exit) =>
        Match.Any.WithEthDst(new MacAddress(Marker | (uint)exit), new MacAddress(MarkerMask | (Exits - 1)));

    public static bool IsMarked(MacAddress mac) => TunnelAddresses.Contains(mac);

    public static int EpochOf(MacAddress mac) => (int)(mac.Bits >> (IdBits + ExitBits)) % Epochs;

    public static int ExitOf(MacAddress mac) => (int)(mac.Bits % Exits);

    /// <summary>The tag that a rule puts on frames, if it does.</summary>
    public static TunnelTag? SetBy(Rule rule)
    {
        if (rule.Treatment.Actions is not [SetEthDst { Mac: var mac }, Output] || !IsMarked(mac))
        {
            return null;
        }

        var field = (uint)(mac.Bits >> ExitBits) % (1 << IdBits);
        if (field == 0)
        {
            return null;
        }

        var length = LongestId - BitOperations.TrailingZeroCount(field);
        var digits = $"{field:b20}"[..length];
        return new TunnelTag(new TunnelId(EpochOf(mac), digits), ExitOf(mac));
    }

    private static ulong BitsOf(TunnelId prefix)
    {
        var epoch = (ulong)prefix.Epoch << (IdBits + ExitBits);
        var digits = Convert.ToUInt64(prefix.Digits.PadRight(IdBits, '0'), fromBase: 2) << ExitBits;
        return epoch | digits;
    }
}
