using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests;

/// <summary>A small random input to the planner.</summary>
internal sealed record RandomCase(Snapshot Snapshot, Demands Demands, PlanSettings Settings)
{
    private const int Connections = 48;

    /// <summary>A bound is the delay of one of so many fastest paths, so that most bounds rule some path out.</summary>
    private const int ShortestPathsForBounds = 3;

    [Flags]
    private enum Mix
    {
        Plain = 0,
        DelayBounds = 1,
        NestedFlows = 2,
        TightTables = 4,
        Delegation = 8,

        /// <summary>Many hosts behind long paths, so that tunnels pay.</summary>
        LongPaths = 16,

        /// <summary>More flows than the hosts' switches can count, and room only on spurs off their paths.</summary>
        Spurs = 32,
    }

    private static Mix[] Mixes =>
        [
            Mix.Plain,
            Mix.DelayBounds,
            Mix.NestedFlows,
            Mix.TightTables,
            Mix.Delegation,
            Mix.DelayBounds | Mix.TightTables,
            Mix.DelayBounds | Mix.NestedFlows | Mix.TightTables,
            Mix.DelayBounds | Mix.NestedFlows | Mix.Delegation,
            Mix.LongPaths,
            Mix.LongPaths | Mix.DelayBounds | Mix.NestedFlows,
            Mix.Spurs,
        ];

    public Strategy Strategy => Catalogue.Named(Settings.Strategy);

    /// <summary>Checks a case of each mix, with empty tables, for each seed.</summary>
    public static void Each(string strategy, NewFlows mode, int seeds, Action<RandomCase, Random> check)
    {
        var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
        Seeds.Each(seeds, random =>
        {
            foreach (var mix in Mixes)
            {
                var input = Create(mix, settings, random);
                Assert.That(() => check(input, random), Throws.Nothing, $"{mix}, {input.Settings.Solver} solver");
            }
        });
    }

    public Problem ToProblem() => ProblemBuilder.Build(Snapshot, Demands, Settings);

    public RandomCase With(RuleSet installed) => this with { Snapshot = Snapshot.With(installed) };

    /// <summary>Null if tables are too tight for the work, which is the only excuse for a refusal.</summary>
    public T UnlessRefused<T>(Func<T> work)
        where T : class
    {
        try
        {
            return work();
        }
        catch (RefusalException) when (Snapshot.Network.Switches.Any(@switch => @switch.KnownTableSize is not null))
        {
            return null;
        }
    }

    private static RandomCase Create(Mix mix, PlanSettings settings, Random random)
    {
        var network = RandomNetwork(mix, random).WithRandomQuality(random);
        var solver = random.Next(4) == 0 ? SolverChoice.Paper : SolverChoice.Default;
        var demands = RandomFlows(network, mix, random);
        var input = new RandomCase(Snapshot.Of(network), demands, settings with { Solver = solver });
        if (mix.HasFlag(Mix.Spurs))
        {
            var size = random.Next(32, 44);
            var tight = input.Snapshot.WithTableSize(0, size).WithTableSize(1, size);
            return new RandomCase(tight, demands, input.Settings with { Delegate = true });
        }

        if (mix.HasFlag(Mix.TightTables))
        {
            var size = network.Hosts.Count + random.Next(1, 8);
            return input with { Snapshot = input.Snapshot.WithTableSizes([.. network.Switches.Select(_ => size)]) };
        }

        return mix.HasFlag(Mix.Delegation) ? input.WithOneTableTooSmall() : input;
    }

    private static Network RandomNetwork(Mix mix, Random random)
    {
        if (mix.HasFlag(Mix.Spurs))
        {
            return TestNetworks.Wired([(0, 1), (0, 1), (0, 2), (1, 3)], hostsOn: [0, 0, 0, 1, 1, 1]);
        }

        if (mix.HasFlag(Mix.LongPaths))
        {
            var ring = Enumerable.Range(0, 12).Select(@switch => (@switch, (@switch + 1) % 12));
            return TestNetworks.Wired([.. ring], hostsOn: [0, 0, random.Next(2), 6, 6, random.Next(5, 8)]);
        }

        return TestNetworks.Random(random, random.Next(5, 9), random.Next(4, 7));
    }

    private static Demands RandomFlows(Network network, Mix mix, Random random)
    {
        var count = mix.HasFlag(Mix.Spurs) ? 2 * Connections : Connections;
        var flows = network
            .RandomDemands(random, count)
            .Flows.Select(flow => flow with { Rate = flow.Rate / 2 })
            .ToList();
        if (mix.HasFlag(Mix.NestedFlows))
        {
            var pairs = flows.Take(Connections / 6).Select(HostPair.Of).Distinct().ToArray();
            flows.AddRange(pairs.Select(pair => network.Flow(pair.Source, pair.Destination, 20e6)));
        }

        if (mix.HasFlag(Mix.DelayBounds))
        {
            flows = flows.ConvertAll(flow => random.Next(2) == 0 ? flow : WithDelayBound(flow, network, random));
        }

        return new Demands(flows);
    }

    private static Flow WithDelayBound(Flow flow, Network network, Random random)
    {
        var paths = network.AllPaths(flow);
        var delays = paths.Select(network.DelayOf).Order().Take(ShortestPathsForBounds).ToArray();
        return flow with { Terms = new FlowTerms(MaxDelay: delays[random.Next(delays.Length)]) };
    }

    /// <summary>The fullest switch keeps four fifths of the entries that it needs, and may delegate.</summary>
    private RandomCase WithOneTableTooSmall()
    {
        var needed = Strategy.Solve(ToProblem()).Ledger.Entries;
        var (fullest, entries) = needed.Index().MaxBy(table => table.Item);
        var shrunk = Snapshot.WithTableSize(fullest, entries * 4 / 5);
        return new RandomCase(shrunk, Demands, Settings with { Delegate = true });
    }
}
