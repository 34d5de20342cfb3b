using NorthboundTE.Core;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>Names the flows that are delivered but not served, each with the bound that it misses and why.</summary>
internal sealed class Shortfalls(Admission admission, BoundedPathFinder finder)
{
    /// <summary>An overloaded link can fail thousands of flows, and the rest are only counted.</summary>
    private const int MostNamed = 1_000;

    private readonly Tables _tables = admission.Tables;
    private readonly Problem _problem = admission.Tables.Problem;

    public IEnumerable<string> Warnings()
    {
        var flows = Enumerable.Range(0, _problem.Flows.Count).ToArray();
        var unserved = flows
            .Where(flow => !admission.Serves(flow))
            .OrderBy(flow => finder.Allows(_problem.Flows[flow].Terms, _tables[flow].Path))
            .ToArray();
        foreach (var flow in unserved.Take(MostNamed))
        {
            yield return $"flow {_problem.Flows[flow].Describe(_problem.Network)} misses its {string.Join(" and its ", Misses(flow))}{Cause(flow)}";
        }

        if (unserved.Length > MostNamed)
        {
            yield return $"{unserved.Length - MostNamed} more flows miss a bound";
        }

        if (Array.FindAll(flows, admission.LacksCounter) is [var first, ..] uncounted)
        {
            var message =
                $"{uncounted.Length} flows, such as {_problem.Flows[first].Describe(_problem.Network)}, have no rule of their own, as the tables on their paths are full";
            yield return _problem.Settings.Control.Count == 0
                ? message
                : throw new RefusalException($"of the flows that must be controlled, {message}");
        }
    }

    private IEnumerable<string> Misses(int flow)
    {
        var (terms, path) = (_problem.Flows[flow].Terms, _tables[flow].Path);
        if (!terms.Allow(finder.DelayOf(path), 0))
        {
            yield return $"delay bound of {terms.MaxDelay * 1e3:0.###} ms, taking {finder.DelayOf(path) * 1e3:0.###} ms";
        }

        if (!terms.Allow(0, finder.LossOf(path)))
        {
            yield return $"loss bound of {terms.MaxLoss:0.####%}, losing {finder.LossOf(path):0.####%}";
        }

        if (path.FirstOrDefault(link => !_tables.HasBandwidth(link), Graph.None) is not Graph.None and var full)
        {
            yield return $"bandwidth, as {_problem.Network.DescribeLink(full)} is loaded to {_tables.Load[full] / _tables.Graph.Capacity[full]:0.#%}";
        }
    }

    private string Cause(int flow) =>
        _problem.Flows[flow].Terms switch
        {
            var terms when finder.Allows(terms, _tables[flow].Path) => "",
            var terms when !Exists(flow, terms) => "; no path is within its bounds",
            _ when _problem.FixedPaths[flow] is not null => "; another app's rule holds it to its path",
            _ => "; a path within its bounds exists, but none with room was found",
        };

    private bool Exists(int flow, FlowTerms terms) =>
        finder.Cheapest(_tables.Workload.Ingress[flow], _tables.Workload.Egress(flow), terms, (_, _) => 1) is not null;
}
