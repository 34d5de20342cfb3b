namespace NorthboundTE.Core.Rules;

/// <summary>Values of an Ethernet frame's type field.</summary>
public static class EthTypes
{
    public const ushort IPv4 = 0x0800;
    public const ushort Arp = 0x0806;
    public const ushort IPv6 = 0x86DD;
    public const ushort Lldp = 0x88CC;
}
