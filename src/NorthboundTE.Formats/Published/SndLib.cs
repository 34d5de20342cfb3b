using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Published;

/// <summary>SNDlib's native format, in which one file holds both the network and its demands.</summary>
internal static partial class SndLib
{
    /// <summary>The number of lines searched for the signature or the first heading.</summary>
    private const int LinesSearched = 10;

    public static bool Recognises(TextFile file) => Line.In(file).Take(LinesSearched).Any(IsSignatureOrHeading);

    public static void ReadNetwork(TextFile file, NetworkDraft network)
    {
        var unit = RateUnit(file, network.Note);
        foreach (var (line, words) in Rows(file, "NODES"))
        {
            var coordinates = words is [_, "(", var x, var y, ")"] ? Coordinates.Parse(x, y) : null;
            line.LocateErrors(() => network.AddSwitch(words[0], coordinates: coordinates));
        }

        var linksSizedByModule = 0;
        foreach (var (line, words) in Rows(file, "LINKS"))
        {
            line.LocateErrors(() => AddLink(words));
        }

        if (linksSizedByModule > 0)
        {
            var links = Units.Count(linksSizedByModule, "link");
            network.Note($"assumed the largest module for {links} with no installed capacity");
        }

        void AddLink(string[] words)
        {
            if (words is not [_, "(", var from, var to, ")", var installed, _, _, _, "(", .. var modules, ")"])
            {
                throw new InputException(
                    "expected 'id ( source target ) capacity cost routing_cost setup_cost ( modules )'"
                );
            }

            double? capacity = Quantity.Rate.Parse(installed, bareUnit: unit);
            if (capacity == 0)
            {
                // Most instances are design problems, in which nothing is installed yet.
                capacity = LargestModule(modules, unit);
                linksSizedByModule += capacity is null ? 0 : 1;
            }

            network.AddCable(new StatedLink(network.SwitchNamed(from), network.SwitchNamed(to), capacity));
        }
    }

    public static void ReadDemands(TextFile file, FlowList flows)
    {
        var unit = RateUnit(file, flows.Warn);
        foreach (var (line, words) in Rows(file, "DEMANDS"))
        {
            line.LocateErrors(() => AddDemand(words, unit, flows));
        }
    }

    private static bool IsSignatureOrHeading(Line line) =>
        line.Text.StartsWith("?SNDlib", StringComparison.OrdinalIgnoreCase) || SectionStart().IsMatch(line.Text);

    private static bool IsHeadingOf(string section, Line line)
    {
        var name = SectionStart().Match(line.Text).Groups["name"].Value;
        return name.Equals(section, StringComparison.OrdinalIgnoreCase);
    }

    /// <param name="modules">Capacities, each followed by its cost.</param>
    private static double? LargestModule(string[] modules, string unit) =>
        modules.Chunk(2).Max(module => (double?)Quantity.Rate.Parse(module[0], bareUnit: unit));

    private static void AddDemand(string[] words, string unit, FlowList flows)
    {
        if (words is not [_, "(", var from, var to, ")", _, var value, _])
        {
            throw new InputException("expected 'id ( source target ) routing_unit value max_path_length'");
        }

        var source = flows.Ends.Find(from);
        var destination = flows.Ends.Find(to);
        flows.AddEntry(source, destination, Quantity.Rate.Parse(value, bareUnit: unit));
    }

    private static string RateUnit(TextFile file, Action<string> note)
    {
        var stated = StatedUnit().Match(file.Text);
        if (stated.Success)
        {
            return stated.Groups["prefix"].Value + "bit/s";
        }

        note("states no unit; assumed Mbit/s");
        return "Mbit/s";
    }

    private static IEnumerable<(Line Line, string[] Words)> Rows(TextFile file, string section)
    {
        var (heading, below) = Line.FindSection(file, section, IsHeadingOf);
        foreach (var line in below)
        {
            var beforeComment = line.Text.Split('#')[0];
            var words = Token().Matches(beforeComment).Select(token => token.Value).ToArray();
            if (words is [")"])
            {
                yield break;
            }

            yield return (line, words);
        }

        throw heading.Error($"the section {section} is not closed");
    }

    [GeneratedRegex(@"^\s*(?<name>META|NODES|LINKS|DEMANDS)\s*\(\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex SectionStart();

    [GeneratedRegex(@"\bunit[ \t]*=[ \t]*(?<prefix>[KMGT]?)BITPERSEC", RegexOptions.IgnoreCase)]
    private static partial Regex StatedUnit();

    [GeneratedRegex(@"[()]|[^\s()]+")]
    private static partial Regex Token();
}
