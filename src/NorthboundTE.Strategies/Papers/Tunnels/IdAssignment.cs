using System.Numerics;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Papers.Tunnels;

/// <summary>
/// Problem II, algorithm 2: IDs under which a switch needs one rule for each port that a structure uses. An ID is its
/// structure's prefix, then a few digits for each fork of its trunk. Feeders, which never part, are matched by the
/// prefix alone, and each link of a trunk by the digits up to it. Trunks that meet again keep the digits that parted
/// them, and so have a rule each.
/// </summary>
internal sealed class IdAssignment
{
    private readonly Network _network;
    private readonly TunnelPath[] _paths;

    /// <summary>For each trunk: the digits that select each of its links, and last its whole suffix.</summary>
    private readonly Dictionary<int[], string[]> _digits = new(PathComparer.Instance);
    private readonly int _longestSuffix;

    private IdAssignment(Network network, TunnelPath[] paths)
    {
        _network = network;
        _paths = paths;
        foreach (var path in paths)
        {
            _digits.TryAdd(path.Trunk, [.. Enumerable.Repeat("", path.Trunk.Length + 1)]);
        }

        _longestSuffix = AssignDigits([.. _digits.Keys], hop: 0);
    }

    /// <summary>
    /// Gives each path its ID and rules. A structure whose IDs would not fit in a tag is halved until they do.
    /// </summary>
    public static Dictionary<TunnelPath, Tunnel> Assign(
        Network network,
        IEnumerable<TunnelPath[]> structures,
        int epoch
    )
    {
        var all = structures.Select(paths => new IdAssignment(network, paths)).ToList();
        for (var index = FirstTooLong(all); index >= 0; index = FirstTooLong(all))
        {
            var halves = all[index].Halves();
            all.RemoveAt(index);
            all.InsertRange(index, halves);
        }

        var prefixLength = Math.Min(PrefixLength(all.Count), TunnelTag.LongestId);
        var tunnels = new Dictionary<TunnelPath, Tunnel>();
        foreach (var (number, structure) in all.Take(1 << prefixLength).Index())
        {
            structure.AddTunnels(tunnels, new TunnelId(epoch, $"{number:b}".PadLeft(prefixLength, '0')));
        }

        return tunnels;
    }

    private static int PrefixLength(int structures) => BitOperations.Log2((uint)Math.Max(structures - 1, 1)) + 1;

    private static int FirstTooLong(List<IdAssignment> structures)
    {
        var digitsLeft = Math.Max(0, TunnelTag.LongestId - PrefixLength(structures.Count));
        return structures.FindIndex(structure => structure._longestSuffix > digitsLeft);
    }

    /// <summary>
    /// Tells apart trunks that agree before a hop, and returns the most digits that any of them gets. Pairing the two
    /// branches with the shortest suffixes first, as in Huffman's code, keeps the longest ID as short as it can be.
    /// </summary>
    private int AssignDigits(int[][] trunks, int hop)
    {
        var branches = new List<Branch>();
        foreach (var byLink in trunks.GroupBy(trunk => hop < trunk.Length ? trunk[hop] : Graph.None))
        {
            var endsHere = byLink.Key == Graph.None;
            var port = endsHere ? 0 : _network.Links[byLink.Key].From.Port;
            var length = endsHere ? 0 : AssignDigits([.. byLink], hop + 1);
            branches.Add(new Branch(port, [.. byLink], length));
        }

        while (branches.Count > 1)
        {
            var shortest = branches.OrderBy(branch => (branch.Length, branch.Port)).Take(2);
            var pair = shortest.OrderBy(branch => branch.Port).ToArray();
            foreach (var (digit, branch) in pair.Index())
            {
                branches.Remove(branch);
                PrependDigit(digit, branch, hop);
            }

            var length = Math.Max(pair[0].Length, pair[1].Length) + 1;
            branches.Add(new Branch(pair[0].Port, [.. pair[0].Trunks, .. pair[1].Trunks], length));
        }

        return branches[0].Length;
    }

    private void PrependDigit(int digit, Branch branch, int fromHop)
    {
        foreach (var digits in branch.Trunks.Select(trunk => _digits[trunk]))
        {
            for (var hop = fromHop; hop < digits.Length; hop++)
            {
                digits[hop] = $"{digit}{digits[hop]}";
            }
        }
    }

    private IdAssignment[] Halves()
    {
        var firstHalf = _digits
            .Keys.Order(PathComparer.Instance)
            .Take(_digits.Count / 2)
            .ToHashSet(PathComparer.Instance);
        var halves = _paths.GroupBy(path => firstHalf.Contains(path.Trunk));
        return [.. halves.Select(half => new IdAssignment(_network, [.. half]))];
    }

    // The entry rule takes a frame over its first link. A trunk that runs along a feeder needs no rule of its own
    // there.
    private void AddTunnels(Dictionary<TunnelPath, Tunnel> tunnels, TunnelId prefix)
    {
        var feederLinks = _paths.SelectMany(path => path.Feeder.Skip(1)).ToHashSet();
        foreach (var path in _paths)
        {
            var digits = _digits[path.Trunk];
            var transit = new List<(int Switch, Rule Rule)>();
            foreach (var (hop, link) in path.Links.Index().Skip(1))
            {
                var hopOnTrunk = hop - path.Feeder.Length + path.JoinsAt;
                transit.Add(
                    feederLinks.Contains(link)
                        ? TunnelEncoder.FeederRule(_network.Links[link], prefix)
                        : TunnelEncoder.BranchRule(_network.Links[link], prefix.Append(digits[hopOnTrunk]))
                );
            }

            tunnels.Add(path, new Tunnel(path.Links, prefix.Append(digits[^1]), [.. transit]));
        }
    }

    /// <summary>The trunks that leave a switch by one port, or end there, and the longest suffix among them.</summary>
    private sealed record Branch(uint Port, int[][] Trunks, int Length);
}
