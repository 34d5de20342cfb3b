using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Delegation.Choosing;
using NorthboundTE.Strategies.Delegation.Covers;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation;

/// <summary>Tells the operator what is delegated, what must stay, and what it costs.</summary>
internal sealed class Account(Problem problem, Survey now, Outlook outlook)
{
    private readonly Network _network = problem.Network;
    private readonly List<Detour> _detours = [];
    private readonly SortedSet<int> _slow = [];
    private readonly SortedSet<int> _closedToStrangers = [];

    public void Add(Detour detour, IEnumerable<Miss> misses)
    {
        _detours.Add(detour);
        foreach (var miss in misses.Where(_ => now.Misses.HasController))
        {
            if (miss == Miss.Drop)
            {
                _closedToStrangers.Add(detour.Origin);
            }
            else if (miss is Miss.ReportAtOrigin or Miss.ReportAtRemote && problem.ReportsNewFlows)
            {
                _slow.Add(detour.Origin);
            }
        }
    }

    public IEnumerable<string> Notes() =>
        _detours
            .GroupBy(detour => detour.Origin)
            .SelectMany(detours => Staying(detours.Key).Prepend(Delegating(detours)));

    public IEnumerable<string> Warnings()
    {
        if (_slow.Count > 0)
        {
            yield return $"the reactive app's rules cannot carry some new flows on the delegated ports of {Names(_slow)}; the controller forwards their every packet until the next run";
        }

        if (_closedToStrangers.Count > 0)
        {
            yield return $"the delegated links into {Names(_closedToStrangers)} drop packets for hosts that are not known yet, until the next run; flooding them could loop";
        }
    }

    /// <param name="best">The allocation that comes closest to fitting.</param>
    public string Shortfall(Allocation best)
    {
        var at = (best.Fits ? new Allocation(outlook, 0, []) : best).Overfull()[0];
        var needs = $"{Name(at)} needs {now.Rules[at].Count} rules of ours but has room for {problem.Room[at]}";
        return best.Fits
            ? $"{needs}, {-outlook.Spare[0][at]} too few, and this solver finds no neighbours to take them; --solver default does"
            : string.Join(
                "; ",
                Staying(at)
                    .Prepend(
                        $"{needs}, and its neighbours' tables and links take too few: it is still {-best.Spare(at)} short"
                    )
            );
    }

    private string Delegating(IGrouping<int, Detour> detours)
    {
        var covers = detours.Select(detour => now.CoverOf(detour.Template)).ToArray();
        return $"{Name(detours.Key)} delegates {covers.Sum(cover => cover.Moved.Count)} rules of {Ports(detours.Select(detour => detour.Template.Ingress))} "
            + $"to {Names(detours.Select(detour => detour.Remote))}; {covers.Sum(cover => cover.Traffic) / 1e6:0.#} Mbit/s take the detour";
    }

    private IEnumerable<string> Staying(int origin)
    {
        var ports = outlook.DetoursFrom(origin).GroupBy(detour => detour.Template.Ingress, now.ObstacleTo).ToArray();
        var blocked = ports
            .Where(obstacles => obstacles.All(obstacle => obstacle is not null))
            .GroupBy(obstacles => obstacles.First(), obstacles => obstacles.Key);
        foreach (var reason in blocked)
        {
            yield return $"the rules for {Ports(reason)} of {Name(origin)} stay: {reason.Key}";
        }

        var movable = now.IngressesOf(origin)
            .Sum(ingress => now.CoverOf(new Template(ingress, Slice.Whole)).Moved.Count);
        if (now.Rules[origin].Count - movable is > 0 and var shared)
        {
            yield return $"{shared} rules stay on {Name(origin)}: they serve several ports, or hosts with a VLAN of their own";
        }
    }

    private static string Ports(IEnumerable<SwitchPort> ingresses) =>
        ingresses.Select(ingress => ingress.Port).Distinct().ToArray() is var ports && ports.Length == 1
            ? $"port {ports[0]}"
            : $"ports {string.Join(", ", ports)}";

    private string Names(IEnumerable<int> switches) => string.Join(", ", switches.Distinct().Order().Select(Name));

    private string Name(int at) => _network.Switches[at].Name;
}
