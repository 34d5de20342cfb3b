using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Published;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Topologies;

/// <summary>A network read from a file. Capacities and table sizes that the file omits stay unknown in it.</summary>
/// <param name="Notes">The assumptions that were made in reading it.</param>
public sealed record Topology(Network Network, IReadOnlyList<string> Notes);

/// <summary>
/// Files that describe a network: our YAML or JSON, GraphML, GML, Graphviz, node-link JSON, REPETITA or SNDlib. The
/// content tells which.
/// </summary>
public static class TopologyFile
{
    internal const int Version = 1;

    /// <exception cref="InputException">The file cannot be read, or does not describe a network.</exception>
    public static Topology Read(string path) => Read(TextFile.Read(path));

    /// <summary>Writes JSON if the name ends in <c>.json</c>, else YAML. Switch ids and ports are not kept.</summary>
    public static void Write(string path, Network network)
    {
        var json = path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);
        Files.WriteText(path, writer => new TopologyWriter(network, json).WriteTo(writer));
    }

    /// <summary>Writes YAML.</summary>
    public static void Write(TextWriter writer, Network network) =>
        new TopologyWriter(network, json: false).WriteTo(writer);

    internal static Topology Read(TextFile file)
    {
        try
        {
            return ReadKnownFormat(file);
        }
        catch (InputException) when (OtherFormats.Refusal(file, OtherFormats.Topologies) is { } refusal)
        {
            throw refusal;
        }
    }

    private static Topology ReadKnownFormat(TextFile file)
    {
        var network = new NetworkDraft(file);
        if (XmlFile.Recognises(file))
        {
            ReadXml(file, network);
        }
        else if (Dot.Recognises(file))
        {
            Dot.Read(file).AddTo(network);
        }
        else if (Gml.Recognises(file))
        {
            Gml.Read(file).AddTo(network);
        }
        else if (SndLibNative.Recognises(file))
        {
            SndLibNative.Read(file, network.Note).AddTo(network);
        }
        else if (Repetita.RecognisesNetwork(file))
        {
            Repetita.ReadNetwork(file, network);
        }
        else
        {
            ReadYamlOrJson(file, network);
        }

        return network.Build();
    }

    private static void ReadYamlOrJson(TextFile file, NetworkDraft network)
    {
        var root = YamlReader.Read(file);
        if (NodeLink.Recognises(root))
        {
            new NodeLink(file, root).ReadGraph().AddTo(network);
        }
        else
        {
            TopologyReader.Read(root, network);
        }
    }

    private static void ReadXml(TextFile file, NetworkDraft network)
    {
        using var xml = new XmlFile(file);
        switch (xml.Root)
        {
            case GraphMl.Root:
                new GraphMl(xml).Read().AddTo(network);
                break;
            case SndLibXml.Root:
                new SndLibXml(xml).Read().AddTo(network);
                break;
            default:
                throw xml.UnknownRoot(OtherFormats.Topologies);
        }
    }
}
