using System.Globalization;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Published;

/// <summary>REPETITA's <c>.graph</c> and <c>.demands</c>: counted sections of rows, with nodes by index, in kbit/s and microseconds.</summary>
internal static class Repetita
{
    public static bool Recognises(TextFile file, string section) =>
        Line.In(file).Take(10).Any(line => CountOf(section, line) is not null);

    public static void ReadNetwork(TextFile file, NetworkDraft network)
    {
        foreach (var (line, words) in Section(file, "NODES", "label x y"))
        {
            line.Blame(() => network.AddLabelledSwitch(words[0]));
        }

        foreach (var (line, words) in Section(file, "EDGES", "label src dest weight bw delay"))
        {
            line.Blame(() =>
                network.AddDirection(
                    new Cable(
                        Node(words[1], network.SwitchCount),
                        Node(words[2], network.SwitchCount),
                        Kilobits(words[4]),
                        Quantity.Delay.Parse(words[5], bareUnit: "us")
                    )
                )
            );
        }
    }

    public static void ReadDemands(TextFile file, FlowList flows)
    {
        var switches = flows.Ends.Network.Switches.Count;
        var hosts = new End?[switches];
        foreach (var (line, words) in Section(file, "DEMANDS", "label src dest bw"))
        {
            line.Blame(() =>
                flows.AddEntry(HostAt(Node(words[1], switches)), HostAt(Node(words[2], switches)), Kilobits(words[3]))
            );
        }

        End HostAt(int node) => hosts[node] ??= flows.Ends.OnSwitch(node);
    }

    private static IEnumerable<(Line Line, string[] Words)> Section(TextFile file, string name, string columns)
    {
        var lines = Line.In(file).SkipWhile(line => CountOf(name, line) is null);
        var heading = lines.FirstOrDefault();
        var expected = heading.File is null
            ? throw file.Error($"the section {name} is missing")
            : CountOf(name, heading);
        var (width, found) = (columns.Split(' ').Length, 0);
        foreach (
            var (index, line) in lines
                .Skip(1)
                .TakeWhile(line => (CountOf("EDGES", line) ?? CountOf("DEMANDS", line)) is null)
                .Index()
        )
        {
            var words = line.Words;
            if (index > 0 || !string.Join(' ', words).Equals(columns, StringComparison.OrdinalIgnoreCase))
            {
                found++;
                yield return words.Length == width
                    ? (line, words)
                    : throw line.Error($"expected the {width} values '{columns}', but found {words.Length}");
            }
        }

        if (found != expected)
        {
            throw heading.Error($"{name} announces {expected} rows, but {found} follow");
        }
    }

    private static int? CountOf(string section, Line line) =>
        line.Text.AsSpan().TrimStart().StartsWith(section, StringComparison.OrdinalIgnoreCase)
        && line.Words is [var word, var count]
        && word.Length == section.Length
        && int.TryParse(count, CultureInfo.InvariantCulture, out var rows)
            ? rows
            : null;

    private static int Node(string word, int count) =>
        int.TryParse(word, CultureInfo.InvariantCulture, out var node) && node >= 0 && node < count
            ? node
            : throw new InputException($"{Names.Quote(word)} is not a node from 0 to {count - 1}");

    private static double Kilobits(string word) => Quantity.Rate.Parse(word, bareUnit: "k");
}
