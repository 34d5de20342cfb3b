using System.Numerics;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// Problem II, algorithm 2: IDs under which a switch needs one rule for each port that a structure uses. An ID is its structure's prefix,
/// then a few digits for each fork of its trunk. Feeders, which never part, are matched by the prefix alone, and each link of a trunk by the
/// digits up to it. Trunks that meet again keep the digits that parted them, and so have a rule each.
/// </summary>
internal sealed class IdAssignment
{
    /// <summary>Stands for the trunks that end at a switch, among the links by which others go on.</summary>
    private const int Ends = -1;

    private readonly Network _network;
    private readonly Course[] _courses;

    /// <summary>For each trunk: the digits that select each of its links, and last its whole suffix.</summary>
    private readonly Dictionary<int[], string[]> _digits = new(PathComparer.Instance);

    private readonly int _longestSuffix;

    private IdAssignment(Network network, Course[] courses)
    {
        (_network, _courses) = (network, courses);
        foreach (var course in courses)
        {
            _digits.TryAdd(course.Trunk, [.. Enumerable.Repeat("", course.Trunk.Length + 1)]);
        }

        _longestSuffix = Encode([.. _digits.Keys], 0);
    }

    /// <summary>Gives each course its ID and rules. A structure whose IDs would not fit in a tag is halved until they do.</summary>
    public static Dictionary<Course, Conduit> Assign(Network network, IEnumerable<Course[]> structures, int edition)
    {
        var all = structures.Select(courses => new IdAssignment(network, courses)).ToList();
        while (
            all.FindIndex(structure => structure._longestSuffix > Math.Max(0, Tag.LongestId - PrefixLength(all.Count)))
                is >= 0
                    and var index
        )
        {
            var halves = all[index].Halves();
            all.RemoveAt(index);
            all.InsertRange(index, halves);
        }

        var length = Math.Min(PrefixLength(all.Count), Tag.LongestId);
        return all.Take(1 << length)
            .SelectMany(
                (structure, number) => structure.Conduits(new TunnelId(edition, $"{number:b}".PadLeft(length, '0')))
            )
            .ToDictionary();
    }

    private static int PrefixLength(int structures) => BitOperations.Log2((uint)Math.Max(structures - 1, 1)) + 1;

    // Pairing the two branches with the shortest suffixes first, as in Huffman's code, keeps the longest ID as short as it can be.
    private int Encode(int[][] trunks, int hop)
    {
        var branches = trunks
            .GroupBy(trunk => hop < trunk.Length ? trunk[hop] : Ends)
            .Select(branch =>
                (
                    Port: branch.Key == Ends ? 0 : _network.Links[branch.Key].From.Port,
                    Trunks: branch.ToArray(),
                    Length: branch.Key == Ends ? 0 : Encode([.. branch], hop + 1)
                )
            )
            .ToList();
        while (branches.Count > 1)
        {
            var pair = branches
                .OrderBy(branch => (branch.Length, branch.Port))
                .Take(2)
                .OrderBy(branch => branch.Port)
                .ToArray();
            foreach (var (digit, branch) in pair.Index())
            {
                branches.Remove(branch);
                Array.ForEach(branch.Trunks, trunk => Prepend(digit, _digits[trunk].AsSpan(hop)));
            }

            branches.Add(
                (pair[0].Port, [.. pair[0].Trunks, .. pair[1].Trunks], Math.Max(pair[0].Length, pair[1].Length) + 1)
            );
        }

        return branches[0].Length;
    }

    private static void Prepend(int digit, Span<string> codes)
    {
        foreach (ref var code in codes)
        {
            code = $"{digit}{code}";
        }
    }

    private IdAssignment[] Halves()
    {
        var first = _digits.Keys.Order(PathComparer.Instance).Take(_digits.Count / 2).ToHashSet(PathComparer.Instance);
        return
        [
            .. _courses
                .GroupBy(course => first.Contains(course.Trunk))
                .Select(half => new IdAssignment(_network, [.. half])),
        ];
    }

    // The tagging rule takes a frame over its first link. A trunk that runs along a feeder needs no rule of its own there.
    private IEnumerable<KeyValuePair<Course, Conduit>> Conduits(TunnelId prefix)
    {
        var feeders = _courses.SelectMany(course => course.Feeder.Skip(1)).ToHashSet();
        foreach (var course in _courses)
        {
            var digits = _digits[course.Trunk];
            var transit = course
                .Path.Index()
                .Skip(1)
                .Select(hop =>
                    feeders.Contains(hop.Item)
                        ? Forward(hop.Item, TagPriorities.Feeder, "")
                        : Forward(
                            hop.Item,
                            TagPriorities.Branch,
                            digits[hop.Index - course.Feeder.Length + course.JoinsAt]
                        )
                );
            yield return new(
                course,
                new Conduit(course.Path, prefix with { Digits = prefix.Digits + digits[^1] }, [.. transit])
            );
        }

        (int, Rule) Forward(int link, int priority, string suffix) =>
            (
                _network.Links[link].From.Switch,
                new Rule(
                    priority,
                    Tag.StartingWith(prefix with { Digits = prefix.Digits + suffix }),
                    Treatment.Forward(_network.Links[link].From.Port)
                )
            );
    }
}
