using NorthboundTE.Core.Networks;
using static NorthboundTE.Core.Scenarios.Requirements;

namespace NorthboundTE.Core.Scenarios;

/// <summary>
/// Networks of well-known shapes. Capacities are in bit/s, and the same arguments always give the same network.
/// </summary>
public static class Fabrics
{
    public const double DefaultCapacity = 10e9;

    /// <summary>The seconds that a packet takes over a cable within a data centre.</summary>
    private const double CableDelay = 10e-6;

    // These limits keep a mistyped size from filling the memory.
    private const int MaxSwitches = 20_000;
    private const int MaxCables = 200_000;
    private const int MaxHosts = 100_000;
    private const int MaxFatTreePorts = 64;

    // The cables of a random network are long-distance ones, of a whole number of milliseconds up to this.
    private const int MaxRandomDelayMilliseconds = 10;

    // The most cables that a new switch of a scale-free network brings. One makes a tree, and more make it denser.
    private const int MaxScaleFreeCables = 3;

    /// <summary>
    /// Al-Fares's fat-tree of switches with <paramref name="k"/> ports: k pods, 5k²/4 switches and k³/4 hosts.
    /// </summary>
    public static Network FatTree(int k, double capacity = DefaultCapacity, int? tableSize = null)
    {
        var isValid = k is >= 2 and <= MaxFatTreePorts && int.IsEvenInteger(k);
        Require(isValid, $"a fat-tree needs an even k from 2 to {MaxFatTreePorts}, not {k}");

        var half = k / 2;
        var builder = new NetworkBuilder();
        var cores = AddSwitches(builder, half * half, tableSize, "core");
        var aggregation = AddSwitches(builder, k * half, tableSize, "agg");
        var edges = AddSwitches(builder, k * half, tableSize, "edge");
        foreach (var (index, @switch) in aggregation.Index())
        {
            var (pod, position) = Math.DivRem(index, half);
            for (var port = 0; port < half; port++)
            {
                builder.AddCable(@switch, cores[(position * half) + port], capacity, CableDelay);
                builder.AddCable(@switch, edges[(pod * half) + port], capacity, CableDelay);
            }
        }

        return BuildWithHosts(builder, edges, hostsPerSwitch: half);
    }

    /// <summary>
    /// A lattice with these side lengths, in which every switch is joined to all that differ from it in one coordinate.
    /// </summary>
    public static Network HyperX(
        IReadOnlyList<int> sides,
        int hostsPerSwitch = 1,
        double capacity = DefaultCapacity,
        int? tableSize = null
    )
    {
        Require(sides.Count > 0 && sides.All(side => side >= 2), "a HyperX needs sides of at least 2 switches");

        // Counted in doubles, which cannot overflow.
        var switchCount = sides.Aggregate(1.0, (product, side) => product * side);
        var degree = sides.Sum(side => side - 1.0);
        RequireSize(switchCount, cableCount: switchCount * degree / 2, hostsPerSwitch);

        var builder = new NetworkBuilder();
        var switches = AddSwitches(builder, (int)switchCount, tableSize);
        var stride = 1;
        foreach (var side in sides)
        {
            foreach (var @switch in switches)
            {
                var coordinate = @switch / stride % side;
                for (var distance = 1; coordinate + distance < side; distance++)
                {
                    builder.AddCable(@switch, @switch + (distance * stride), capacity, CableDelay);
                }
            }

            stride *= side;
        }

        return BuildWithHosts(builder, switches, hostsPerSwitch);
    }

    /// <summary>
    /// A ring, so that no single cut parts it, with random chords until switches have <paramref name="degree"/>
    /// neighbours on average.
    /// </summary>
    public static Network Random(
        int switchCount,
        int seed,
        int degree = 4,
        int hostsPerSwitch = 1,
        double capacity = DefaultCapacity,
        int? tableSize = null
    )
    {
        var canFormRing = switchCount >= 3 && degree >= 2;
        Require(canFormRing, "a random network needs at least 3 switches and a degree of at least 2");
        var cableCount = (double)switchCount * Math.Min(degree, switchCount - 1) / 2;
        RequireSize(switchCount, cableCount, hostsPerSwitch);

        var builder = new NetworkBuilder();
        var switches = AddSwitches(builder, switchCount, tableSize);
        var random = new Random(seed);
        var joined = new HashSet<(int, int)>();
        foreach (var @switch in switches)
        {
            Join(@switch, (@switch + 1) % switchCount);
        }

        while (joined.Count < cableCount)
        {
            Join(random.Next(switchCount), random.Next(switchCount));
        }

        return BuildWithHosts(builder, switches, hostsPerSwitch);

        void Join(int a, int b)
        {
            var pair = (Math.Min(a, b), Math.Max(a, b));
            if (a == b || joined.Contains(pair))
            {
                return;
            }

            joined.Add(pair);
            var milliseconds = random.Next(1, MaxRandomDelayMilliseconds + 1);
            builder.AddCable(a, b, capacity, delay: milliseconds / 1000.0);
        }
    }

    /// <summary>
    /// Barabási and Albert's model: each new switch picks its neighbours in proportion to the cables that they have.
    /// </summary>
    internal static Network ScaleFree(
        Random random,
        int switchCount,
        int hostsPerSwitch,
        double capacity,
        int? tableSize
    )
    {
        var builder = new NetworkBuilder();
        var switches = AddSwitches(builder, switchCount, tableSize);
        var cablesPerSwitch = random.Next(1, MaxScaleFreeCables + 1);

        // A switch is listed once for each of its cables, so a uniform draw from the list favours the hubs.
        List<int> cableEnds = [0];
        for (var @switch = 1; @switch < switchCount; @switch++)
        {
            var neighbours = new SortedSet<int>();
            while (neighbours.Count < Math.Min(cablesPerSwitch, @switch))
            {
                neighbours.Add(cableEnds[random.Next(cableEnds.Count)]);
            }

            foreach (var neighbour in neighbours)
            {
                builder.AddCable(neighbour, @switch, capacity, CableDelay);
                cableEnds.AddRange(neighbour, @switch);
            }
        }

        return BuildWithHosts(builder, switches, hostsPerSwitch);
    }

    private static void RequireSize(double switchCount, double cableCount, int hostsPerSwitch)
    {
        Require(hostsPerSwitch >= 1, "each switch needs at least one host");
        Require(
            switchCount <= MaxSwitches && cableCount <= MaxCables && switchCount * hostsPerSwitch <= MaxHosts,
            $"a generated network may have up to {MaxSwitches:N0} switches, {MaxCables:N0} links "
                + $"and {MaxHosts:N0} hosts"
        );
    }

    /// <param name="layer">The start of their names, if not the builder's own.</param>
    private static int[] AddSwitches(NetworkBuilder builder, int count, int? tableSize, string? layer = null)
    {
        var switches = new int[count];
        for (var index = 0; index < count; index++)
        {
            var name = layer is null ? null : $"{layer}{index + 1}";
            switches[index] = builder.AddSwitch(name, tableSize);
        }

        return switches;
    }

    // Hosts come after the cables, so that ports are numbered as they are when the network is read from a file.
    private static Network BuildWithHosts(NetworkBuilder builder, int[] switches, int hostsPerSwitch)
    {
        foreach (var @switch in switches)
        {
            for (var host = 0; host < hostsPerSwitch; host++)
            {
                builder.AddHost(@switch);
            }
        }

        return builder.Build();
    }
}
