using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Problems.Merging;

/// <summary>
/// Hosts on one switch whose addresses fill a prefix, so that one route serves them all. The prefix holds no other
/// address, so packets for an unknown host meet no such route, and reach the controller as before.
/// </summary>
/// <param name="Hosts">The first one stands for the block, and its tree is the block's.</param>
internal sealed record HostBlock(int[] Hosts, Match Prefix)
{
    public int Leader => Hosts[0];
}
