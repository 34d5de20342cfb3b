using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>The tunnels paper's setting: 81 switches scattered over a grid, and 200 flows from 16 gateways to 24 others.</summary>
internal static class TunnelsExperiment
{
    private const int Side = 9;
    private const int Sources = 16;
    private const int Sinks = 24;
    private const double Reach = 1.46;

    public static void Run(TextWriter output)
    {
        foreach (var seed in Enumerable.Range(1, 3))
        {
            Scoreboard.Print(
                output,
                $"Tunnels: mesh of 81 switches, 200 flows, seed {seed}",
                Mesh(new Random(seed)),
                "tunnels",
                "tunnels/paper",
                "shortest"
            );
        }
    }

    private static Input Mesh(Random random)
    {
        var builder = new NetworkBuilder();
        var places = Enumerable
            .Range(0, Side * Side)
            .Select(index => (Switch: builder.AddSwitch(), X: Jitter(index / Side), Y: Jitter(index % Side)))
            .ToArray();
        foreach (
            var (a, b) in places.SelectMany(a =>
                places.Where(b => b.Switch < a.Switch && double.Hypot(a.X - b.X, a.Y - b.Y) < Reach).Select(b => (a, b))
            )
        )
        {
            builder.AddCable(a.Switch, b.Switch, 2e9);
        }

        random.Shuffle(places);
        Array.ForEach(places[..(Sources + Sinks)], place => builder.AddHost(place.Switch));
        var network = builder.Build();
        var hosts = new HostMatches(network);
        var pairs = Enumerable
            .Range(0, Sources * Sinks)
            .Select(pair => (From: pair / Sinks, To: Sources + (pair % Sinks)))
            .ToArray();
        random.Shuffle(pairs);
        var flows = pairs
            .Take(200)
            .Select(pair => new Flow(
                pair.From,
                pair.To,
                hosts.Between(pair.From, pair.To),
                1e6 + (9e6 * random.NextDouble())
            ));
        return new Input(
            Snapshot.Of(network),
            new Demands([.. flows]),
            new PlanSettings { NewFlows = NewFlows.Report }
        );

        double Jitter(int coordinate) => coordinate + (0.4 * (random.NextDouble() - 0.5));
    }
}
