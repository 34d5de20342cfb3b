using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.Passes.Delegation.Surveying;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Passes.Delegation;

/// <summary>Tells the operator what is delegated, what must stay, and what it costs.</summary>
internal sealed class DelegationReport(Problem problem, Survey now, DelegationProblem choices)
{
    public IEnumerable<string> Notes(IEnumerable<PortDelegation> delegations)
    {
        foreach (var ofOrigin in delegations.GroupBy(delegation => delegation.Detour.Origin))
        {
            var rules = ofOrigin.Sum(delegation => delegation.Moved.Count);
            var ports = Ports(ofOrigin.Select(delegation => delegation.Detour.Template.Ingress));
            var remotes = Names(ofOrigin.Select(delegation => delegation.Detour.Remote));
            var mbits = ofOrigin.Sum(delegation => delegation.Traffic) / DelegationCosts.BitsPerMbit;
            yield return $"{Name(ofOrigin.Key)} delegates {rules} rules of {ports} to {remotes}; "
                + $"{mbits:0.#} Mbit/s take the detour";
            foreach (var note in Staying(ofOrigin.Key))
            {
                yield return note;
            }
        }
    }

    public IEnumerable<string> Warnings(IReadOnlyList<PortDelegation> delegations)
    {
        var slow = OriginsWith(miss => miss is Miss.ReportAtOrigin or Miss.ReportAtRemote);
        if (problem.ReportsNewFlows && slow.Length > 0)
        {
            yield return "the reactive app's rules cannot carry some new flows "
                + $"on the delegated ports of {Names(slow)}; "
                + "the controller forwards their every packet until the next run";
        }

        var dropping = OriginsWith(miss => miss == Miss.Drop);
        if (now.Misses.HasController && dropping.Length > 0)
        {
            yield return $"the delegated links into {Names(dropping)} drop packets for hosts that are not known yet, "
                + "until the next run; flooding them could loop";
        }

        int[] OriginsWith(Func<Miss, bool> isMeant) =>
            [
                .. from delegation in delegations
                where delegation.Misses.Any(rule => isMeant(rule.Miss))
                select delegation.Detour.Origin,
            ];
    }

    /// <param name="best">The allocation that comes closest to fitting.</param>
    public string Shortfall(Allocation best)
    {
        var undelegated = new Allocation(choices, period: 0, []);
        var @switch = (best.Fits ? undelegated : best).Overfull()[0];
        var needs =
            $"{Name(@switch)} needs {now.Rules[@switch].Count} rules of ours but has room for {problem.Room[@switch]}";
        if (best.Fits)
        {
            return $"{needs}, {-undelegated.Spare(@switch)} too few, and this solver finds no neighbours to take them; "
                + "--solver default does";
        }

        var shortfall =
            $"{needs}, and its neighbours' tables and links take too few: it is still {-best.Spare(@switch)} short";
        return string.Join("; ", Staying(@switch).Prepend(shortfall));
    }

    private static string Ports(IEnumerable<SwitchPort> ingresses)
    {
        var ports = ingresses.Select(ingress => ingress.Port).Distinct().ToArray();
        return ports.Length == 1 ? $"port {ports[0]}" : $"ports {string.Join(", ", ports)}";
    }

    /// <summary>Why rules stay on a switch.</summary>
    private IEnumerable<string> Staying(int origin)
    {
        var obstaclesByPort = choices.DetoursFrom(origin).GroupBy(detour => detour.Template.Ingress, now.ObstacleTo);
        var blockedPorts = obstaclesByPort.Where(obstacles => !obstacles.Contains(null));
        foreach (var ports in blockedPorts.GroupBy(obstacles => obstacles.First(), obstacles => obstacles.Key))
        {
            yield return $"the rules for {Ports(ports)} of {Name(origin)} stay: {ports.Key}";
        }

        var movable = now.IngressesOf(origin)
            .Sum(ingress => now.CoverOf(new Template(ingress, Slice.Whole)).Moved.Count);
        var shared = now.Rules[origin].Count - movable;
        if (shared > 0)
        {
            yield return $"{shared} rules stay on {Name(origin)}: "
                + "they serve several ports, or hosts with a VLAN of their own";
        }
    }

    private string Names(IEnumerable<int> switches) => string.Join(", ", switches.Distinct().Order().Select(Name));

    private string Name(int @switch) => problem.Network.Switches[@switch].Name;
}
