using NorthboundTE.Controllers.Onos;
using NorthboundTE.Controllers.OpenDaylight;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>A folder of saved controller replies.</summary>
public static class SnapshotFolder
{
    /// <summary>Reads ONOS's replies (<c>devices.json</c> and so on), or OpenDaylight's under any names.</summary>
    /// <exception cref="InputException">
    /// A file is missing or unusable; the message names it, the line and the cause.
    /// </exception>
    public static Snapshot Read(string folder) => Guard(folder, () => ReadReplies(folder));

    /// <summary>
    /// Writes any snapshot as ONOS's replies, creating the folder if need be. Planned rules are given ids and shown as
    /// installed.
    /// </summary>
    public static void Write(string folder, Snapshot snapshot) => Guard(folder, () => WriteReplies(folder, snapshot));

    /// <summary>Turns a failure of the file system into an <see cref="InputException"/> naming the folder.</summary>
    internal static T Guard<T>(string folder, Func<T> use)
    {
        try
        {
            return use();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotUse(folder, error);
        }
    }

    /// <inheritdoc cref="Guard{T}"/>
    internal static void Guard(string folder, Action use)
    {
        try
        {
            use();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotUse(folder, error);
        }
    }

    private static InputException CannotUse(string folder, Exception error) =>
        new($"Cannot use the folder {folder}: {error.Message}", error);

    private static Snapshot ReadReplies(string folder)
    {
        if (File.Exists(folder))
        {
            throw new InputException($"{folder} is a file, but a snapshot is a folder of replies.");
        }

        if (!Directory.Exists(folder))
        {
            throw new InputException($"There is no folder {folder}.");
        }

        var snapshot = OnosFolder.IsIn(folder) ? OnosFolder.Read(folder) : OdlFolder.Read(folder);
        if (snapshot is null)
        {
            throw new InputException(
                $"{folder} holds neither ONOS's replies (devices.json, links.json and hosts.json) "
                    + "nor OpenDaylight's topology or inventory."
            );
        }

        return snapshot;
    }

    private static void WriteReplies(string folder, Snapshot snapshot)
    {
        Directory.CreateDirectory(folder);
        new OnosFolderWriter(folder, snapshot).Write();
    }
}
