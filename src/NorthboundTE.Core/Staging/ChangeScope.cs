using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>The packets that a set of changes might meet, and where, judged by the host that each rule names.</summary>
internal sealed class ChangeScope
{
    /// <summary>For each host, the switches on which its traffic may meet a change. Null if there is none.</summary>
    private readonly bool[]?[] _changedSwitches;

    public ChangeScope(IEnumerable<Slot> changes, Network network, Policies policies)
    {
        var allSwitches = new bool[network.Switches.Count];
        Array.Fill(allSwitches, true);

        _changedSwitches = new bool[network.Hosts.Count][];
        for (var host = 0; host < network.Hosts.Count; host++)
        {
            // Another app may readdress a packet on its way.
            if (policies.To(host).Count > 0)
            {
                _changedSwitches[host] = allSwitches;
            }
        }

        foreach (var slot in changes)
        {
            var hosts = DestinationsOf(slot.Match, network);
            if (hosts.Length == 0)
            {
                // A rule that names no host may meet anyone's packets.
                Array.Fill(_changedSwitches, allSwitches);
                return;
            }

            foreach (var host in hosts)
            {
                _changedSwitches[host] ??= new bool[network.Switches.Count];
                _changedSwitches[host]![slot.Switch] = true;
            }
        }
    }

    /// <summary>Whether any traffic to a host may meet a change.</summary>
    public bool Concerns(int destination) => _changedSwitches[destination] is not null;

    /// <summary>
    /// Whether rules alone deliver a packet, and past no change, so that it keeps its path throughout.
    /// </summary>
    public bool LeavesAlone(Journey journey, int destination)
    {
        if (journey.Fate != Fate.Delivered)
        {
            return false;
        }

        if (_changedSwitches[destination] is not { } isChanged)
        {
            return true;
        }

        foreach (var hop in journey.Hops)
        {
            if (isChanged[hop.Switch])
            {
                return false;
            }
        }

        return true;
    }

    private static int[] DestinationsOf(Match match, Network network) =>
        match.Mask.EthDst == MacAddress.AllOnes ? network.HostsWith(match.Value.EthDst) : [];
}
