using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Scenarios;

/// <summary>Networks of well-known shapes. Capacities are in bit/s, and the same arguments always give the same network.</summary>
public static class Fabrics
{
    public const double DefaultCapacity = 10e9;

    private const int MaxSwitches = 20_000;
    private const int MaxCables = 200_000;
    private const int MaxHosts = 100_000;
    private const double Delay = 10e-6;

    /// <summary>Al-Fares's fat-tree of switches with <paramref name="k"/> ports: k pods, 5k²/4 switches and k³/4 hosts.</summary>
    public static Network FatTree(int k, double capacity = DefaultCapacity, int? tableSize = null)
    {
        Require(k is >= 2 and <= 64 && int.IsEvenInteger(k), $"a fat-tree needs an even k from 2 to 64, not {k}");
        var half = k / 2;
        var builder = new NetworkBuilder();
        var (cores, aggregation, edges) = (Layer("core", half * half), Layer("agg", k * half), Layer("edge", k * half));
        foreach (var (index, @switch) in aggregation.Index())
        {
            var (pod, position) = Math.DivRem(index, half);
            for (var port = 0; port < half; port++)
            {
                builder.AddCable(@switch, cores[(position * half) + port], capacity, Delay);
                builder.AddCable(@switch, edges[(pod * half) + port], capacity, Delay);
            }
        }

        return WithHosts(builder, edges, half);

        int[] Layer(string name, int count) =>
            [.. Enumerable.Range(1, count).Select(number => builder.AddSwitch($"{name}{number}", tableSize))];
    }

    /// <summary>A lattice with these side lengths, in which every switch is joined to all that differ from it in one coordinate.</summary>
    public static Network HyperX(
        IReadOnlyList<int> sides,
        int hostsPerSwitch = 1,
        double capacity = DefaultCapacity,
        int? tableSize = null
    )
    {
        Require(sides.Count > 0 && sides.All(side => side >= 2), "a HyperX needs sides of at least 2 switches");
        var count = sides.Aggregate(1.0, (product, side) => product * side);
        var (builder, switches) = Start(count, count * sides.Sum(side => side - 1.0) / 2, hostsPerSwitch, tableSize);
        var stride = 1;
        foreach (var side in sides)
        {
            foreach (var @switch in switches)
            {
                for (var steps = 1; (@switch / stride % side) + steps < side; steps++)
                {
                    builder.AddCable(@switch, @switch + (steps * stride), capacity, Delay);
                }
            }

            stride *= side;
        }

        return WithHosts(builder, switches, hostsPerSwitch);
    }

    /// <summary>A ring, so that no single cut parts it, with random chords until switches have <paramref name="degree"/> neighbours on average.</summary>
    public static Network Random(
        int switchCount,
        int seed,
        int degree = 4,
        int hostsPerSwitch = 1,
        double capacity = DefaultCapacity,
        int? tableSize = null
    )
    {
        Require(
            switchCount >= 3 && degree >= 2,
            "a random network needs at least 3 switches and a degree of at least 2"
        );
        var wanted = (double)switchCount * Math.Min(degree, switchCount - 1) / 2;
        var (builder, switches) = Start(switchCount, wanted, hostsPerSwitch, tableSize);
        var random = new Random(seed);
        var joined = new HashSet<(int, int)>();
        Array.ForEach(switches, @switch => Join(@switch, (@switch + 1) % switchCount));
        while (joined.Count < wanted)
        {
            Join(random.Next(switchCount), random.Next(switchCount));
        }

        return WithHosts(builder, switches, hostsPerSwitch);

        void Join(int a, int b)
        {
            if (a != b && joined.Add((Math.Min(a, b), Math.Max(a, b))))
            {
                builder.AddCable(a, b, capacity, delay: random.Next(1, 11) / 1000.0);
            }
        }
    }

    internal static void Require(bool met, string complaint)
    {
        if (!met)
        {
            throw new InputException(complaint);
        }
    }

    private static (NetworkBuilder Builder, int[] Switches) Start(
        double switches,
        double cables,
        int hostsPerSwitch,
        int? tableSize
    )
    {
        Require(hostsPerSwitch >= 1, "each switch needs at least one host");
        Require(
            switches <= MaxSwitches && cables <= MaxCables && switches * hostsPerSwitch <= MaxHosts,
            $"a generated network may have up to {MaxSwitches:N0} switches, {MaxCables:N0} links and {MaxHosts:N0} hosts"
        );
        var builder = new NetworkBuilder();
        return (builder, [.. Enumerable.Range(0, (int)switches).Select(_ => builder.AddSwitch(tableSize: tableSize))]);
    }

    // Hosts come after the cables, so that ports are numbered as they are when the network is read from a file.
    private static Network WithHosts(NetworkBuilder builder, int[] switches, int hostsPerSwitch)
    {
        foreach (var @switch in switches.SelectMany(@switch => Enumerable.Repeat(@switch, hostsPerSwitch)))
        {
            builder.AddHost(@switch);
        }

        return builder.Build();
    }
}
