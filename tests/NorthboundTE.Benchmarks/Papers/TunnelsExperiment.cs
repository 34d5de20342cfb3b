using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>
/// The tunnels paper's setting: 81 switches scattered over a grid, and 200 flows from 16 gateways to 24 others.
/// </summary>
internal static class TunnelsExperiment
{
    private const int Seeds = 3;
    private const int GridSide = 9;
    private const int Sources = 16;
    private const int Sinks = 24;
    private const int Flows = 200;

    /// <summary>In grid steps: the side of the square around its grid point in which a switch lies.</summary>
    private const double Scatter = 0.4;

    /// <summary>In grid steps. It is just over a diagonal, so only some diagonal neighbours get a cable.</summary>
    private const double LongestCable = 1.46;

    // In bit/s. Flows are light beside the cables, so that many can share a tunnel.
    private const double CableCapacity = 2e9;
    private const double LeastRate = 1e6;
    private const double MostRate = 10e6;

    public static void Run(TextWriter output)
    {
        for (var seed = 1; seed <= Seeds; seed++)
        {
            var random = new Random(seed);
            var network = RandomMesh(random);
            var input = new Input(Snapshot.Of(network), RandomDemands(network, random), Inputs.ReportingNewFlows);
            var title = $"Tunnels: mesh of 81 switches, 200 flows, seed {seed}";
            Scoreboard.Print(output, title, input, "tunnels", "tunnels/paper", "shortest", "ecmp");
        }
    }

    /// <summary>Its first hosts are the sources, and the rest are the sinks.</summary>
    private static Network RandomMesh(Random random)
    {
        var builder = new NetworkBuilder();
        var sites = new Site[GridSide * GridSide];
        for (var index = 0; index < sites.Length; index++)
        {
            var x = Scattered(index / GridSide, random);
            var y = Scattered(index % GridSide, random);
            sites[index] = new Site(builder.AddSwitch(), x, y);
        }

        foreach (var (index, site) in sites.Index())
        {
            foreach (var neighbour in sites.Take(index).Where(site.Reaches))
            {
                builder.AddCable(site.Switch, neighbour.Switch, CableCapacity);
            }
        }

        random.Shuffle(sites);
        foreach (var gateway in sites.Take(Sources + Sinks))
        {
            builder.AddHost(gateway.Switch);
        }

        return builder.Build();
    }

    private static Demands RandomDemands(Network network, Random random)
    {
        var pairs = Enumerable.Range(0, Sources * Sinks).ToArray();
        random.Shuffle(pairs);

        var hosts = new HostMatches(network);
        var flows = new List<Flow>();
        foreach (var pair in pairs.Take(Flows))
        {
            var source = pair / Sinks;
            var sink = Sources + (pair % Sinks);
            var rate = LeastRate + ((MostRate - LeastRate) * random.NextDouble());
            flows.Add(new Flow(source, sink, hosts.Between(source, sink), rate));
        }

        return new Demands([.. flows]);
    }

    private static double Scattered(int coordinate, Random random) =>
        coordinate + (Scatter * (random.NextDouble() - 0.5));

    private sealed record Site(int Switch, double X, double Y)
    {
        public bool Reaches(Site other) => double.Hypot(X - other.X, Y - other.Y) < LongestCable;
    }
}
