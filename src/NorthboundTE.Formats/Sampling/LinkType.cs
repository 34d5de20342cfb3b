namespace NorthboundTE.Formats.Sampling;

/// <summary>The framing around an IP packet, by its number in pcap files.</summary>
internal enum LinkType
{
    Loopback = 0,
    Ethernet = 1,
    RawIp = 101,
    OpenBsdLoopback = 108,
    LinuxCooked = 113,
    RawIPv4 = 228,
    RawIPv6 = 229,
    LinuxCooked2 = 276,
}
