using System.Globalization;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Published;

/// <summary>
/// REPETITA's <c>.graph</c> and <c>.demands</c>: counted sections of rows, with nodes by index, in kbit/s and
/// microseconds.
/// </summary>
internal static class Repetita
{
    private const string Nodes = "NODES";
    private const string Edges = "EDGES";
    private const string Demands = "DEMANDS";

    /// <summary>The number of lines searched for the first heading, which a title may precede.</summary>
    private const int LinesSearched = 10;

    public static bool RecognisesNetwork(TextFile file) => OpensWith(Nodes, file);

    public static bool RecognisesDemands(TextFile file) => OpensWith(Demands, file);

    public static void ReadNetwork(TextFile file, NetworkDraft network)
    {
        foreach (var (line, words) in Rows(file, Nodes, "label x y"))
        {
            line.LocateErrors(() => network.AddLabelledSwitch(words[0]));
        }

        var unit = UnitOf(file, Nodes, network.Note);
        foreach (var (line, words) in Rows(file, Edges, "label src dest weight bw delay"))
        {
            line.LocateErrors(() => AddEdge(words, unit, network));
        }
    }

    public static void ReadDemands(TextFile file, FlowList flows)
    {
        var switchCount = flows.Ends.Network.Switches.Count;
        var unit = UnitOf(file, Demands, flows.Warn);
        var hostOfNode = new FlowEnd?[switchCount];
        foreach (var (line, words) in Rows(file, Demands, "label src dest bw"))
        {
            line.LocateErrors(() => flows.AddEntry(HostOf(words[1]), HostOf(words[2]), unit.Read(words[3])));
        }

        FlowEnd HostOf(string word)
        {
            var node = ParseNode(word, switchCount);
            var host = hostOfNode[node] ?? flows.Ends.OnSwitch(node);
            hostOfNode[node] = host;
            return host;
        }
    }

    private static bool OpensWith(string section, TextFile file) =>
        Line.In(file).Take(LinesSearched).Any(line => IsHeadingOf(section, line));

    private static void AddEdge(string[] words, RateUnit unit, NetworkDraft network)
    {
        var source = ParseNode(words[1], network.SwitchCount);
        var destination = ParseNode(words[2], network.SwitchCount);
        var capacity = unit.Read(words[4]);
        var delay = Quantity.Delay.Parse(words[5], bareUnit: "us");
        network.AddDirection(
            new StatedLink(source, destination, capacity, delay) { Weight = network.WeightOrNone(words[3]) }
        );
    }

    private static IEnumerable<(Line Line, string[] Words)> Rows(TextFile file, string section, string columns)
    {
        var (heading, below) = Line.FindSection(file, section, IsHeadingOf);
        var body = below.TakeWhile(line => !IsHeadingOf(Edges, line) && !IsHeadingOf(Demands, line));
        var columnNames = columns.Split(' ');
        var width = columnNames.Length;
        var rowCount = 0;
        foreach (var (index, line) in body.Index())
        {
            var words = line.Words;
            if (index == 0 && words.SequenceEqual(columnNames, StringComparer.OrdinalIgnoreCase))
            {
                continue;
            }

            if (words.Length != width)
            {
                throw line.Error($"expected the {width} values '{columns}', but found {words.Length}");
            }

            rowCount++;
            yield return (line, words);
        }

        var announced = AnnouncedRows(section, heading);
        if (rowCount != announced)
        {
            throw heading.Error($"{section} announces {announced} rows, but {rowCount} follow");
        }
    }

    private static bool IsHeadingOf(string section, Line line) => AnnouncedRows(section, line) is not null;

    /// <summary>The number in a heading such as <c>NODES 3</c>; null for any line but this section's heading.</summary>
    private static int? AnnouncedRows(string section, Line line)
    {
        // Nearly every line fails this test, which spares splitting it.
        if (!line.Text.AsSpan().TrimStart().StartsWith(section, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        if (line.Words is not [var name, var count] || name.Length != section.Length)
        {
            return null;
        }

        return int.TryParse(count, CultureInfo.InvariantCulture, out var rows) ? rows : null;
    }

    private static int ParseNode(string word, int nodeCount)
    {
        if (int.TryParse(word, CultureInfo.InvariantCulture, out var node) && node >= 0 && node < nodeCount)
        {
            return node;
        }

        throw new InputException($"{Names.Quote(word)} is not a node from 0 to {nodeCount - 1}");
    }

    /// <summary>The format's own unit, unless a title or a comment states another.</summary>
    private static RateUnit UnitOf(TextFile file, string firstSection, Action<string> note)
    {
        var title = Line.In(file).TakeWhile(line => !IsHeadingOf(firstSection, line));
        return Captions.UnitOf(file, title, note) ?? RateUnit.Kilobits;
    }
}
