using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Published;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// Files that state the traffic: our CSV, a square or flattened matrix, REPETITA or SNDlib. The content tells which.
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
        if (IsXml(file))
        {
            ReadXml(file, flows);
        }
        else if (DemandsHeader.Find(file) is { } header)
        {
            DemandsCsvReader.Read(header, flows);
        }
        else if (SndLibNative.Recognises(file))
        {
            SndLibNative.Read(file).AddTo(flows);
        }
        else if (Repetita.RecognisesDemands(file))
        {
            Repetita.ReadDemands(file, flows);
        }
        else if (FlatMatrices.Find(file, network.Hosts.Count) is { } matrices)
        {
            ReadFirst(matrices, flows);
        }
        else
        {
            TrafficMatrix.Read(file, flows);
        }

        return flows;
    }

    /// <summary>Null if the file is of any other format.</summary>
    internal static FlatMatrices? FlatMatricesIn(TextFile file, Network network)
    {
        var isOtherFormat =
            IsXml(file)
            || DemandsHeader.Find(file) is not null
            || SndLibNative.Recognises(file)
            || Repetita.RecognisesDemands(file);
        return isOtherFormat ? null : FlatMatrices.Find(file, network.Hosts.Count);
    }

    /// <summary>A table may start with a bracket too, as in a corner of <c>&lt;from&gt;</c>, but ends with none.</summary>
    private static bool IsXml(TextFile file) =>
        XmlFile.Recognises(file)
        && (file.Text.AsSpan().TrimStart().StartsWith("<?xml") || file.Text.AsSpan().TrimEnd().EndsWith('>'));

    private static void ReadXml(TextFile file, FlowList flows)
    {
        using var xml = new XmlFile(file);
        if (xml.Root != SndLibXml.Root)
        {
            throw xml.Line.Error($"expected SNDlib, but this XML is a {Names.Quote(xml.Root)}");
        }

        new SndLibXml(xml).Read().AddTo(flows);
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
