using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Planning;

/// <summary>What the operator should know of a draft, beside its figures.</summary>
internal static class PlanRemarks
{
    private const string RoutesByIp =
        "routes match IPv4 prefixes, as the hosts' MAC addresses do not merge enough: they carry nothing but IPv4, "
        + "and nothing that goes by way of a router";

    public static IEnumerable<string> Notes(Draft draft, Snapshot desired)
    {
        var notes = draft.Findings.Notes.Distinct().ToList();
        var hiddenPairs = draft.Problem.HiddenPairs.Count;
        if (hiddenPairs > 0)
        {
            notes.Add(
                $"{hiddenPairs} host pairs may be sending under rules that count no flow, so they keep their paths"
            );
        }

        if (!draft.Problem.Blocks.IsEmpty)
        {
            var problem = draft.Problem;
            var hosts = problem.Destinations.Sum(host => problem.Blocks.HostsWith(host).Length);
            notes.Add($"the routes to {hosts} hosts are merged into {problem.Destinations.Count}, by their addresses");
        }

        if (draft.Undeletable.Count > 0)
        {
            var rulesStay = Phrases.Count(draft.Undeletable.Count, "rule stays", "rules stay");
            notes.Add(
                $"{rulesStay} on OpenFlow 1.0 switches, where deleting a rule takes narrower ones too; "
                    + "new flows that such a rule carries go unreported"
            );
        }

        return notes.Concat(ShadowedRules(draft.Problem, desired));
    }

    public static IEnumerable<string> Warnings(Draft draft) =>
        [
            .. Partitions(draft.Problem.Network).Take(1),
            .. draft.Problem.Unmanaged.Warnings,
            .. draft.Problem.Warnings,
            .. draft.Findings.Warnings,
            .. draft.Problem.Blocks.AreByIp ? [RoutesByIp] : Array.Empty<string>(),
        ];

    // Until they expire they count against the tables, which makes a takeover look worse than it is.
    private static IEnumerable<string> ShadowedRules(Problem problem, Snapshot desired)
    {
        var managed = problem.Flows.Where(flow => !problem.Unmanaged.LeftToController.Contains(flow));
        var takenOver = new Lazy<HashSet<HostPair>>(() => [.. managed.Select(HostPair.Of)]);
        var expiring = desired.Tables.Select(table => table.Count(IsShadowed)).ToArray();
        if (expiring.Sum() > 0)
        {
            var fullest = desired.Tables.Zip(expiring, (table, gone) => table.Count - gone).Max();
            yield return $"{expiring.Sum()} rules of the reactive app are for traffic that ours carry; "
                + $"once they expire, the fullest table holds {fullest}";
        }

        bool IsShadowed(FlowEntry entry) =>
            entry.Owner == Owner.Reactive
            && problem.Hosts.SourceOf(entry.Rule.Match) is { } source
            && problem.Hosts.DestinationOf(entry.Rule.Match) is { } destination
            && takenOver.Value.Contains(new HostPair(source, destination));
    }

    private static IEnumerable<string> Partitions(Network network)
    {
        var edgeSwitches = network.Hosts.Select(host => host.Location.Switch).Distinct().ToArray();
        return from egress in edgeSwitches
            from ingress in edgeSwitches
            where network.HopsTo(egress)[ingress] == Network.Unreachable
            select $"the network is partitioned: no path leads from {network.Switches[ingress].Name} to "
                + $"{network.Switches[egress].Name}, so not all hosts get routes to each other";
    }
}
