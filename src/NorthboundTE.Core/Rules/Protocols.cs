namespace NorthboundTE.Core.Rules;

/// <summary>IP protocol numbers.</summary>
public static class Protocols
{
    public const byte Icmp = 1;
    public const byte Tcp = 6;
    public const byte Udp = 17;
    public const byte Sctp = 132;

    /// <summary>Set aside for experiments by RFC 3692, so it stands for traffic that no rule singles out.</summary>
    public const byte Experimental = 253;
}
