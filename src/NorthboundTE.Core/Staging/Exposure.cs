using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>Which packets a set of changes might meet, and where, judged by the host that each rule names.</summary>
internal sealed class Exposure
{
    private readonly bool[]?[] _switchesFor;

    public Exposure(IEnumerable<Slot> changes, Network network, Policies policies)
    {
        // Another app may readdress a packet on its way, and a rule that names no host may meet anyone's.
        var everywhere = Enumerable.Repeat(true, network.Switches.Count).ToArray();
        _switchesFor = [.. network.Hosts.Select((_, host) => policies.To(host).Count > 0 ? everywhere : null)];
        foreach (var slot in changes)
        {
            var named =
                slot.Rule.Match.Mask.EthDst == MacAddress.AllOnes
                    ? network.HostsWith(slot.Rule.Match.Value.EthDst)
                    : [];
            if (named.Length == 0)
            {
                Array.Fill(_switchesFor, everywhere);
                return;
            }

            foreach (var host in named)
            {
                (_switchesFor[host] ??= new bool[everywhere.Length])[slot.Switch] = true;
            }
        }
    }

    public bool Concerns(int destination) => _switchesFor[destination] is not null;

    /// <summary>Whether a packet passes no change on a way that is certain, and so keeps that way throughout.</summary>
    public bool Spares(Journey journey, int destination)
    {
        var certain = journey.Fate == Fate.Delivered;
        foreach (var hop in journey.Hops)
        {
            certain &= _switchesFor[destination]?[hop.Switch] != true;
        }

        return certain;
    }
}
