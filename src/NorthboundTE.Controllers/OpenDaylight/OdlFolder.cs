using System.Text;
using NorthboundTE.Controllers.Json;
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
        foreach (var path in Directory.EnumerateFiles(folder).Order(StringComparer.Ordinal).Where(IsReply))
        {
            using var reply = JsonSource.Open(path);
            replies.Read(reply);
        }

        return replies.IsEmpty ? null : SnapshotAssembler.Assemble(replies.Diagnose().WithLaggingTablesUnseen());
    }

    /// <summary>Looks only at how the file starts, so that a damaged reply is an error and not passed over.</summary>
    public static bool IsReply(string path)
    {
        string? root = null;
        using var file = JsonSource.Open(path);
        try
        {
            file.Read(
                (ref json) =>
                    root = json.NextMember() ? JsonValues.LocalName(Encoding.UTF8.GetString(json.Bytes)) : null
            );
        }
        catch (InputException)
        {
            // Notes, demands and whatever else shares the folder.
        }

        return OdlReplies.IsRoot(root);
    }
}
