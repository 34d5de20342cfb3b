using NorthboundTE.Controllers.Onos;
using NorthboundTE.Controllers.OpenDaylight;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>A folder of saved controller replies.</summary>
public static class SnapshotFolder
{
    /// <summary>Reads ONOS's replies (<c>devices.json</c> and so on), or OpenDaylight's under any names.</summary>
    /// <exception cref="InputException">A file is missing or unusable; the message names it, the line and the cause.</exception>
    public static Snapshot Read(string folder) => Guard(folder, () =>
        {
            if (!Directory.Exists(folder))
            {
                throw new InputException(
                    File.Exists(folder)
                        ? $"{folder} is a file, but a snapshot is a folder of replies."
                        : $"There is no folder {folder}."
                );
            }

            return OnosFolder.IsIn(folder)
                ? OnosFolder.Read(folder)
                : OdlFolder.Read(folder)
                    ?? throw new InputException(
                        $"{folder} holds neither ONOS's replies (devices.json, links.json and hosts.json) nor OpenDaylight's topology or inventory."
                    );
        });

    /// <summary>Writes any snapshot as ONOS's replies, creating the folder if need be. Planned rules are given ids and shown as installed.</summary>
    public static void Write(string folder, Snapshot snapshot) => Guard(folder, () =>
        {
            var created = Directory.CreateDirectory(folder);
            OnosFolderWriter.Write(folder, snapshot);
            return created;
        });

    internal static T Guard<T>(string folder, Func<T> use)
    {
        try
        {
            return use();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"Cannot use the folder {folder}: {error.Message}", error);
        }
    }
}
