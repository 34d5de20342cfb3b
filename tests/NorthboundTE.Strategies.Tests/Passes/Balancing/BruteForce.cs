using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Tests.Passes.Balancing;

internal static class BruteForce
{
    /// <summary>The peak utilisation in the best of all ways to give each flow one of its paths.</summary>
    public static double LeastPeakUtilization(Network network, IEnumerable<Flow> flows, Func<Flow, int[][]> pathsOf)
    {
        var choices = flows
            .OrderByDescending(flow => flow.Rate)
            .Select(flow => (flow.Rate, Paths: pathsOf(flow)))
            .ToArray();
        var least = double.PositiveInfinity;
        Route(0, new double[network.Links.Count]);
        return least;

        void Route(int flow, double[] utilizations)
        {
            var peak = utilizations.Max();
            if (flow == choices.Length || peak >= least)
            {
                least = Math.Min(least, peak);
                return;
            }

            foreach (var path in choices[flow].Paths)
            {
                var loaded = utilizations.ToArray();
                foreach (var link in path)
                {
                    loaded[link] += choices[flow].Rate / network.Links[link].Capacity;
                }

                Route(flow + 1, loaded);
            }
        }
    }
}
