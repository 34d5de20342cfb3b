using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>
/// Names the format of a file that could not be read, where it is one that people mistake for ours. A complaint about
/// its third line would send them looking for a typing error.
/// </summary>
internal static class OtherFormats
{
    public const string Topologies =
        "our YAML or JSON, GraphML, GML, Graphviz, NetworkX node-link JSON, REPETITA and SNDlib (native or XML)";

    public const string Demands =
        "our CSV, square or flattened matrices, NetworkX node-link JSON, REPETITA and SNDlib (native or XML)";

    /// <summary>Enough for any signature to appear, and little to search.</summary>
    private const int CharactersSearched = 1 << 16;

    /// <summary>The first that matches names the file.</summary>
    private static readonly (string Name, string Signature)[] Signatures =
    [
        ("a TOTEM topology", @"<domain\b"),
        ("a TOTEM traffic matrix", @"<(TrafficMatrixFile|IntraTM)\b"),
        ("a GEXF graph", @"<gexf\b"),
        ("a draw.io drawing", @"<mxfile\b"),
        ("a MiniEdit file", @"""application""\s*:\s*\{|""controllers""\s*:\s*\["),
        ("ONOS's network configuration", @"""(devices|ports|apps|basic)""\s*:\s*\{"),
        (
            "a controller's reply (--snapshot takes a folder of those)",
            @"\A\s*\{\s*""devices""\s*:\s*\[|""topology-id"""
        ),
        ("the output of Mininet's 'net'", @"(?m)^\S+[ \t]+(lo:[ \t]+)?\S+-eth[0-9]+:\S+-eth[0-9]+"),
        ("the output of Mininet's 'links'", @"-eth[0-9]+<->\S+-eth[0-9]+"),
        ("the output of Mininet's 'dump'", @"<(Host|OVS[A-Za-z]*Switch) \S+: .*pid=[0-9]+>"),
        ("a Mininet script", @"(?m)^(from|import) mininet\b"),
        ("a containerlab topology", @"(?m)^[ \t]*- endpoints:"),
        ("NetworkX adjacency JSON", @"""adjacency""\s*:\s*\["),
        ("a Pajek network", @"(?im)^\*vertices [0-9]+"),
        ("a BRITE topology", @"(?m)^Topology: \( *[0-9]+ Nodes"),
    ];

    /// <summary>Null if the file has no known signature.</summary>
    /// <param name="readable">The formats that would have been read.</param>
    public static InputException? Refusal(TextFile file, string readable)
    {
        var start = file.Text[..Math.Min(file.Text.Length, CharactersSearched)];
        foreach (var (name, signature) in Signatures)
        {
            if (Regex.IsMatch(start, signature, RegexOptions.NonBacktracking))
            {
                return file.Error($"this is {name}, which is not read here; the formats are {readable}");
            }
        }

        return null;
    }
}
