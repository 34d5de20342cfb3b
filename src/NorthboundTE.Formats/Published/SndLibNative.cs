using System.Text.RegularExpressions;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads SNDlib's native format: named sections in parentheses, with an item on each line.</summary>
internal static partial class SndLibNative
{
    /// <summary>The number of lines searched for the signature or the first heading.</summary>
    private const int LinesSearched = 10;

    public static bool Recognises(TextFile file) => Line.In(file).Take(LinesSearched).Any(IsSignatureOrHeading);

    /// <summary>A section is parsed only if it is used, so a file of demands needs no nodes or links.</summary>
    public static SndLib Read(TextFile file, Action<string> note)
    {
        var unit = Meta(file, "unit") is { } stated
            ? stated.LocateErrors(() => RateUnit.Parse(stated.Text))
            : Captions.UnitOf(file, captions: [], note);
        return new SndLib
        {
            Unit = unit,
            Time = Meta(file, "time")?.Text,
            Nodes = Rows(file, "NODES").Select(row => ToNode(row.Line, row.Words)),
            Links = Rows(file, "LINKS").Select(row => ToLink(row.Line, row.Words)),
            Demands = Rows(file, "DEMANDS").Select(row => ToDemand(row.Line, row.Words)),
        };
    }

    private static bool IsSignatureOrHeading(Line line) =>
        line.Text.StartsWith("?SNDlib", StringComparison.OrdinalIgnoreCase) || SectionStart().IsMatch(line.Text);

    private static bool IsHeadingOf(string section, Line line)
    {
        var name = SectionStart().Match(line.Text).Groups["name"].Value;
        return name.Equals(section, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>The line that gives a value about the whole file, cut down to that value. Null if none does.</summary>
    private static Line? Meta(TextFile file, string key)
    {
        foreach (var line in Line.In(file).Where(line => line.Text.Contains('=', StringComparison.Ordinal)))
        {
            var entry = MetaEntry().Match(line.Text);
            var value = entry.Groups["value"].Value.Trim();
            if (value.Length > 0 && entry.Groups["key"].Value.Equals(key, StringComparison.OrdinalIgnoreCase))
            {
                return line with { Text = value };
            }
        }

        return null;
    }

    private static SndLibNode ToNode(Line line, string[] words)
    {
        var coordinates = words is [_, "(", var x, var y, ")"] ? Coordinates.Parse(x, y) : null;
        return new SndLibNode(line, words[0], coordinates);
    }

    private static SndLibLink ToLink(Line line, string[] words)
    {
        if (words is not [_, "(", var from, var to, ")", var installed, _, _, _, "(", .. var modules, ")"])
        {
            throw line.Error("expected 'id ( source target ) capacity cost routing_cost setup_cost ( modules )'");
        }

        // Each module's capacity is followed by its cost.
        var capacities = modules.Chunk(2).Select(module => module[0]);
        return new SndLibLink(line, from, to, installed, [.. capacities]);
    }

    private static SndLibDemand ToDemand(Line line, string[] words)
    {
        if (words is not [_, "(", var from, var to, ")", _, var value, _])
        {
            throw line.Error("expected 'id ( source target ) routing_unit value max_path_length'");
        }

        return new SndLibDemand(line, from, to, value);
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

    [GeneratedRegex(@"^\s*(META\s*\(\s*)?(?<key>\w+)\s*=(?<value>[^#)]*)", RegexOptions.IgnoreCase)]
    private static partial Regex MetaEntry();

    [GeneratedRegex(@"[()]|[^\s()]+")]
    private static partial Regex Token();
}
