namespace NorthboundTE.Core.Networks;

/// <summary>OpenFlow 1.3's reserved port numbers.</summary>
public static class ReservedPort
{
    public const uint InPort = 0xFFFF_FFF8;
    public const uint Table = 0xFFFF_FFF9;
    public const uint Normal = 0xFFFF_FFFA;
    public const uint Flood = 0xFFFF_FFFB;
    public const uint All = 0xFFFF_FFFC;
    public const uint Controller = 0xFFFF_FFFD;
    public const uint Local = 0xFFFF_FFFE;
}
