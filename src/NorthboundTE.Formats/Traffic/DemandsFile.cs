using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Published;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// Files that state the traffic: our CSV, a square matrix, REPETITA or SNDlib. The content tells which.
/// </summary>
public static class DemandsFile
{
    /// <exception cref="InputException">The file cannot be read, or names a host that the network lacks.</exception>
    public static Demands Read(string path, Network network) => Read(TextFile.Read(path, TextFile.TableLimit), network);

    /// <summary>Writes CSV that reads back as the same flows.</summary>
    public static void Write(string path, Demands demands, Network network) =>
        Files.WriteText(path, writer => Write(writer, demands, network));

    /// <inheritdoc cref="Write(string, Demands, Network)"/>
    public static void Write(TextWriter writer, Demands demands, Network network) =>
        DemandsCsvWriter.Write(writer, demands, network);

    internal static Demands Read(TextFile file, Network network)
    {
        var flows = new FlowList(file, network);
        if (DemandsHeader.Find(file) is { } header)
        {
            DemandsCsvReader.Read(header, flows);
        }
        else if (SndLib.Recognises(file))
        {
            SndLib.ReadDemands(file, flows);
        }
        else if (Repetita.RecognisesDemands(file))
        {
            Repetita.ReadDemands(file, flows);
        }
        else
        {
            TrafficMatrix.Read(file, flows);
        }

        return flows.ToDemands();
    }
}
