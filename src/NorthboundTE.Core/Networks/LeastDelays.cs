namespace NorthboundTE.Core.Networks;

/// <summary>The delay of the quickest path between any two switches. Safe to share between threads.</summary>
internal sealed class LeastDelays(Network network)
{
    private readonly double[]?[] _to = new double[network.Switches.Count][];

    /// <summary>In seconds; infinite where no path leads.</summary>
    public double Between(int source, int target)
    {
        var delays = _to[target] ??= DelaysTo(target);
        return delays[source];
    }

    private double[] DelaysTo(int target)
    {
        var delays = new double[network.Switches.Count];
        Array.Fill(delays, double.PositiveInfinity);
        delays[target] = 0;
        var frontier = new PriorityQueue<int, double>();
        frontier.Enqueue(target, 0);
        while (frontier.TryDequeue(out var reached, out _))
        {
            foreach (var index in network.LinksInto(reached))
            {
                var link = network.Links[index];
                var delay = delays[reached] + link.Delay;
                if (delay < delays[link.From.Switch])
                {
                    delays[link.From.Switch] = delay;
                    frontier.Enqueue(link.From.Switch, delay);
                }
            }
        }

        return delays;
    }
}
