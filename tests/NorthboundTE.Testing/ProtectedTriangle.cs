using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;

namespace NorthboundTE.Testing;

/// <summary>
/// Three switches in a ring with a host each, and routes whose backups lead through the third switch. It is made
/// without a planner, so that what reads and shows groups is tested apart from any strategy.
/// </summary>
public static class ProtectedTriangle
{
    private const int Size = 3;

    public static Network Network { get; } = TestNetworks.Ring(Size);

    /// <summary>From h1, 60% of a link to h2 and 30% to h3.</summary>
    public static Demands Demands { get; } = new([Network.Flow(0, 1, rate: 6e8), Network.Flow(0, 2, rate: 3e8)]);

    public static Snapshot Plain { get; } = WithBackupsOn();

    public static Snapshot Protected { get; } = WithBackupsOn(0, 1, 2);

    public static Snapshot WithBackupsOn(params int[] switches)
    {
        var hosts = new HostMatches(Network);
        var rules = new RuleSet(Size);
        for (var @switch = 0; @switch < Size; @switch++)
        {
            for (var host = 0; host < Size; host++)
            {
                var treatment = Route(@switch, host, hasBackup: switches.Contains(@switch));
                rules.Add(@switch, new Rule(Priorities.DefaultRoute, hosts.To(host), treatment));
            }
        }

        return Snapshot.Of(Network).With(rules);
    }

    public static Plan Plan(Snapshot current, Snapshot desired)
    {
        var settings = new PlanSettings { NewFlows = NewFlows.Forward };
        var before = Verifier.Measure(current, Demands);
        var after = Verifier.Measure(desired, Demands);
        var stages = Stager.Order(current, desired, Demands, settings);
        return new Plan(settings, Demands, current, desired, before, after, stages)
        {
            CutsBefore = CutVerifier.Check(current, Demands, settings, before),
            CutsAfter = CutVerifier.Check(desired, Demands, settings, after),
        };
    }

    private static Treatment Route(int @switch, int host, bool hasBackup)
    {
        if (@switch == host)
        {
            return Treatment.Forward(Network.Hosts[host].Location.Port);
        }

        var third = Enumerable.Range(0, Size).Single(other => other != @switch && other != host);
        var group = new FailoverGroup(FailoverGroup.FirstId + (uint)host, Towards(host), Towards(third));
        return hasBackup ? Treatment.Through(group) : group.Primary.Treatment;

        Bucket Towards(int neighbour)
        {
            var port = Network.PortTowards(@switch, neighbour);
            return new Bucket(port, Treatment.Forward(port));
        }
    }
}
