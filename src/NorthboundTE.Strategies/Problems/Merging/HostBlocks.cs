namespace NorthboundTE.Strategies.Problems.Merging;

/// <summary>The hosts that share their default routes: HiFi's routes by egress switch (section 4.5).</summary>
internal sealed class HostBlocks
{
    private readonly Dictionary<int, HostBlock> _byHost;

    public HostBlocks(IEnumerable<HostBlock> blocks, bool areByIp)
    {
        _byHost = (from block in blocks from host in block.Hosts select (host, block)).ToDictionary();
        AreByIp = areByIp;
    }

    /// <summary>Every host has routes of its own.</summary>
    public static HostBlocks None { get; } = new([], areByIp: false);

    public bool IsEmpty => _byHost.Count == 0;

    /// <summary>Whether the prefixes are of IPv4 addresses, and not of MAC addresses.</summary>
    public bool AreByIp { get; }

    /// <summary>Null for a host whose routes match its own MAC address.</summary>
    public HostBlock? Of(int host) => IsEmpty ? null : _byHost.GetValueOrDefault(host);

    public int LeaderOf(int host) => Of(host)?.Leader ?? host;

    /// <summary>A host, and those that share its routes.</summary>
    public int[] HostsWith(int host) => Of(host)?.Hosts ?? [host];
}
