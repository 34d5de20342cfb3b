using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Published;

/// <summary>SNDlib's native format, in which one file holds both the network and its demands.</summary>
internal static partial class SndLib
{
    public static bool Recognises(TextFile file) =>
        Line.In(file)
            .Take(10)
            .Any(line =>
                line.Text.StartsWith("?SNDlib", StringComparison.OrdinalIgnoreCase) || SectionStart().IsMatch(line.Text)
            );

    public static void ReadNetwork(TextFile file, NetworkDraft network)
    {
        var (unit, byModule) = (Unit(file, network.Note), 0);
        foreach (var (line, words) in Section(file, "NODES"))
        {
            line.Blame(() =>
                network.AddSwitch(words[0], place: words is [_, "(", var x, var y, ")"] ? Place.At(x, y) : null)
            );
        }

        foreach (var (line, words) in Section(file, "LINKS"))
        {
            line.Blame(() =>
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
                    // Most instances are design problems: nothing is installed yet, and modules list capacities with their costs.
                    capacity = modules.Chunk(2).Max(module => (double?)Quantity.Rate.Parse(module[0], bareUnit: unit));
                    byModule += capacity is null ? 0 : 1;
                }

                network.AddCable(new Cable(network.SwitchNamed(from), network.SwitchNamed(to), capacity));
            });
        }

        if (byModule > 0)
        {
            network.Note($"assumed the largest module for {Units.Count(byModule, "link")} with no installed capacity");
        }
    }

    public static void ReadDemands(TextFile file, FlowList flows)
    {
        var unit = Unit(file, flows.Warn);
        foreach (var (line, words) in Section(file, "DEMANDS"))
        {
            if (words is not [_, "(", var from, var to, ")", _, var value, _])
            {
                throw line.Error("expected 'id ( source target ) routing_unit value max_path_length'");
            }

            line.Blame(() =>
                flows.AddEntry(flows.Ends.Find(from), flows.Ends.Find(to), Quantity.Rate.Parse(value, bareUnit: unit))
            );
        }
    }

    private static string Unit(TextFile file, Action<string> note)
    {
        var stated = StatedUnit().Match(file.Text);
        if (!stated.Success)
        {
            note("states no unit; assumed Mbit/s");
        }

        return stated.Success ? stated.Groups["prefix"].Value + "bit/s" : "Mbit/s";
    }

    private static IEnumerable<(Line Line, string[] Words)> Section(TextFile file, string name)
    {
        var lines = Line.In(file)
            .SkipWhile(line =>
                !SectionStart().Match(line.Text).Groups["name"].Value.Equals(name, StringComparison.OrdinalIgnoreCase)
            );
        var heading = lines.FirstOrDefault() is { File: not null } found
            ? found
            : throw file.Error($"the section {name} is missing");
        foreach (var line in lines.Skip(1))
        {
            string[] words = [.. Token().Matches(line.Text.Split('#')[0]).Select(token => token.Value)];
            if (words is [")"])
            {
                yield break;
            }

            yield return (line, words);
        }

        throw heading.Error($"the section {name} is not closed");
    }

    [GeneratedRegex(@"^\s*(?<name>META|NODES|LINKS|DEMANDS)\s*\(\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex SectionStart();

    [GeneratedRegex(@"\bunit[ \t]*=[ \t]*(?<prefix>[KMGT]?)BITPERSEC", RegexOptions.IgnoreCase)]
    private static partial Regex StatedUnit();

    [GeneratedRegex(@"[()]|[^\s()]+")]
    private static partial Regex Token();
}
