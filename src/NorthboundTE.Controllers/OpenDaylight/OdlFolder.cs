using System.Text;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Reads a folder of saved OpenDaylight replies, telling them apart by their root member.</summary>
internal static class OdlFolder
{
    /// <summary>Null if the folder holds no such reply.</summary>
    public static Snapshot? Read(string folder)
    {
        var replies = new OdlReplies();
        var paths = Directory.EnumerateFiles(folder).Order(StringComparer.Ordinal);
        foreach (var path in paths.Where(IsReply))
        {
            var inventory = ReadInventory(path);
            replies.Add(inventory);
            if (inventory.IsBesideTopology)
            {
                replies.Add(ReadTopology(path));
            }
        }

        if (replies.IsEmpty)
        {
            return null;
        }

        return SnapshotAssembler.Assemble(replies.Diagnose().WithLaggingTablesUnseen());
    }

    /// <summary>Looks only at how the file starts, so that a damaged reply is an error and not passed over.</summary>
    public static bool IsReply(string path)
    {
        string? root = null;
        using var file = JsonSource.Open(path);
        try
        {
            file.Read(NoteRoot);
        }
        catch (InputException)
        {
            // Notes, demands and whatever else shares the folder.
        }

        return OdlReplies.IsTopologyRoot(root) || OdlReplies.IsInventoryRoot(root);

        void NoteRoot(ref JsonCursor json)
        {
            if (json.NextMember())
            {
                root = ModulePrefixes.LocalName(Encoding.UTF8.GetString(json.Bytes));
            }
        }
    }

    private static OdlInventory ReadInventory(string path)
    {
        using var file = JsonSource.Open(path);
        return OdlInventoryReader.Read(file);
    }

    private static OdlTopologyList ReadTopology(string path)
    {
        using var file = JsonSource.Open(path);
        return file.ReadRecord<OdlTopologyList>(OdlJson.Format);
    }
}
