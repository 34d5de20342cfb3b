using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>Records the flows that go uncounted, or else how empty the fullest table could be.</summary>
internal sealed class ReportCounting : IPass
{
    /// <summary>Tables that are less full than this have room to spare, and a bound on them would be noise.</summary>
    private const double FillWorthBounding = 0.5;

    public RoutingState Run(RoutingState state)
    {
        var findings = state.Findings;
        findings.Uncounted = CountingShortfall.In(state);
        if (findings.Uncounted is null && state.Ledger.PeakFill >= FillWorthBounding)
        {
            findings.TableBound = TableBound(state.Workload);
        }

        if (findings.Uncounted is { } shortfall && state.Ledger.Fits)
        {
            findings.Notes.Insert(0, shortfall.Describe(state.Problem));
        }

        return state;
    }

    /// <summary>
    /// Beside other apps' rules, every counted flow takes an entry somewhere, and a switch needs one for each host that
    /// its own hosts send to or receive for.
    /// </summary>
    private static double TableBound(Workload workload)
    {
        var switches = workload.Problem.Network.Switches;
        var taken = workload
            .Problem.Snapshot.Tables.Select(table => table.Count(entry => entry.Owner != Owner.Ours))
            .ToArray();
        var allEntries = switches.Sum(@switch => (double)@switch.TableSize);
        var onAverage = (workload.MustCount.Count(true) + taken.Sum()) / allEntries;

        foreach (var flows in workload.FlowsTo.Where(flows => flows.Length > 0))
        {
            var ends = flows.Select(flow => workload.Ingress[flow]).Append(workload.Egress(flows[0]));
            foreach (var @switch in ends.Distinct())
            {
                taken[@switch]++;
            }
        }

        var onFullest = taken.Zip(switches, (entries, @switch) => (double)entries / @switch.TableSize).Max();
        return Math.Max(onAverage, onFullest);
    }
}
