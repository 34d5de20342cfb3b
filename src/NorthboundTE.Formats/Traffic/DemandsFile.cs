using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Published;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// Files that state the traffic: our CSV, a square or flattened matrix, node-link JSON, REPETITA or SNDlib. The
/// content tells which.
/// </summary>
public static class DemandsFile
{
    /// <exception cref="InputException">The file cannot be read, or names a host that the network lacks.</exception>
    public static Demands Read(string path, Network network) => Read(path, network, unit: null);

    /// <param name="unit">The bit/s that a bare 1 stands for, if the file states no unit.</param>
    /// <exception cref="InputException">The file cannot be read, or names a host that the network lacks.</exception>
    public static Demands Read(string path, Network network, double? unit) =>
        Read(TextFile.Read(path, TextFile.TableLimit), network, unit);

    /// <summary>Writes CSV that reads back as the same flows.</summary>
    public static void Write(string path, Demands demands, Network network) =>
        Files.WriteText(path, writer => Write(writer, demands, network));

    /// <inheritdoc cref="Write(string, Demands, Network)"/>
    public static void Write(TextWriter writer, Demands demands, Network network) =>
        DemandsCsvWriter.Write(writer, demands, network);

    internal static Demands Read(TextFile file, Network network, double? unit = null) =>
        ReadFlows(file, network, unit).ToDemands();

    internal static FlowList ReadFlows(TextFile file, Network network, double? unit)
    {
        var flows = new FlowList(file, network, unit);
        try
        {
            ReadKnownFormat(file, flows);
            return flows;
        }
        catch (InputException) when (OtherFormats.Refusal(file, OtherFormats.Demands) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>Null if the file is of any other format.</summary>
    internal static FlatMatrices? FlatMatricesIn(TextFile file, Network network)
    {
        var isOtherFormat =
            IsXml(file)
            || JsonComments.IsJson(file.Text)
            || DemandsHeader.Find(file) is not null
            || SndLibNative.Recognises(file)
            || Repetita.RecognisesDemands(file);
        return isOtherFormat ? null : FlatMatrices.Find(file, network.Hosts.Count);
    }

    private static void ReadKnownFormat(TextFile file, FlowList flows)
    {
        if (IsXml(file))
        {
            ReadXml(file, flows);
        }
        else if (JsonComments.IsJson(file.Text))
        {
            ReadJson(file, flows);
        }
        else if (DemandsHeader.Find(file) is { } header)
        {
            DemandsCsvReader.Read(header, flows);
        }
        else if (SndLibNative.Recognises(file))
        {
            SndLibNative.Read(file, flows.Warn).AddTo(flows);
        }
        else if (Repetita.RecognisesDemands(file))
        {
            Repetita.ReadDemands(file, flows);
        }
        else if (FlatMatrices.Find(file, flows.Ends.Network.Hosts.Count) is { } matrices)
        {
            ReadFirst(matrices, flows);
        }
        else if (Dot.Recognises(file) || Gml.Recognises(file) || Repetita.RecognisesNetwork(file))
        {
            throw file.Error("this file holds a network but no demands; give it to --topology");
        }
        else
        {
            new TrafficMatrix(file, flows).Read();
        }
    }

    /// <summary>
    /// A table may start with a bracket too, as in a corner of <c>&lt;from&gt;</c>, but ends with none.
    /// </summary>
    private static bool IsXml(TextFile file) =>
        XmlFile.Recognises(file)
        && (file.Text.AsSpan().TrimStart().StartsWith("<?xml") || file.Text.AsSpan().TrimEnd().EndsWith('>'));

    private static void ReadXml(TextFile file, FlowList flows)
    {
        using var xml = new XmlFile(file);
        if (xml.Root != SndLibXml.Root)
        {
            throw xml.UnknownRoot(OtherFormats.Demands);
        }

        new SndLibXml(xml).Read().AddTo(flows);
    }

    private static void ReadJson(TextFile file, FlowList flows)
    {
        var root = YamlReader.Read(file);
        if (!NodeLink.Recognises(root))
        {
            throw file.Error($"this JSON is not read as demands; the formats are {OtherFormats.Demands}");
        }

        new NodeLink(file, root).ReadDemands(flows);
    }

    private static void ReadFirst(FlatMatrices matrices, FlowList flows)
    {
        matrices.Read(matrices.First, flows);
        var count = matrices.Lines.Count();
        if (count > 1)
        {
            flows.Warn($"holds {Units.Count(count)} matrices; took the first. 'nbte replay' goes through them all");
        }
    }
}
