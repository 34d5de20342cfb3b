using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Cli.Guards;

/// <summary>The files that reading or writing a <see cref="SnapshotFolder"/> touches. A null folder has none.</summary>
internal static class SnapshotFiles
{
    private static readonly string[] OnosReplies =
    [
        "devices.json",
        "ports.json",
        "links.json",
        "hosts.json",
        "flows.json",
        "groups.json",
        "statistics.json",
    ];

    private static readonly string[] OdlReplies = ["topology.json", "inventory.json", "config.json"];

    /// <summary>What <c>--save-after</c> writes.</summary>
    public static IEnumerable<string> OfOnos(string? folder) => In(folder, OnosReplies);

    /// <summary>What <c>nbte snapshot</c> may write, before it is known which controller answers.</summary>
    public static IEnumerable<string> OfEither(string? folder) => In(folder, [.. OnosReplies, .. OdlReplies]);

    /// <summary>ONOS's names count even where no file has them yet, since a new one would join the snapshot.</summary>
    public static IEnumerable<string> Read(string? folder)
    {
        var named = OfOnos(folder).ToArray();
        if (!Directory.Exists(folder) || File.Exists(Path.Combine(folder, OnosReplies[0])))
        {
            return named;
        }

        // OpenDaylight's replies may have any name.
        var files = Directory.EnumerateFiles(folder, "*", new EnumerationOptions { AttributesToSkip = 0 });
        return named.Concat(files);
    }

    private static IEnumerable<string> In(string? folder, string[] names) =>
        string.IsNullOrEmpty(folder) ? [] : names.Select(name => Path.Combine(folder, name));
}
