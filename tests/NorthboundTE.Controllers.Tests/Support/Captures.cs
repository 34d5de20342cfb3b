using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Support;

/// <summary>Replies captured from real controllers, put together as snapshots.</summary>
internal static class Captures
{
    public static string OnosFolder => PublicData.Path("controllers/onos-captures");

    /// <summary>The captured ONOS network, with some of its files replaced by other captures.</summary>
    public static Snapshot Onos(params (string File, string Capture)[] replacements) =>
        Read([
            .. Directory.GetFiles(Path.Combine(OnosFolder, "snapshot")).Select(path => (Path.GetFileName(path), path)),
            .. replacements.Select(replacement => (replacement.File, Path.Combine(OnosFolder, replacement.Capture))),
        ]);

    /// <summary>Saved under names that say nothing of their content.</summary>
    public static Snapshot OpenDaylight(params string[] captures) =>
        Read([
            .. captures.Select(
                (capture, index) =>
                    ($"reply{index}.txt", PublicData.Path($"controllers/opendaylight-captures/{capture}.json"))
            ),
        ]);

    public static List<FlowEntry> Entries(this Snapshot snapshot) => [.. snapshot.Tables.SelectMany(table => table)];

    /// <summary>Asserts that saving the snapshot and reading it again changes no rule or owner.</summary>
    public static void AssertRulesSurviveSaving(Snapshot snapshot)
    {
        using var folder = new TemporaryFolder();
        SnapshotFolder.Write(folder.Path, snapshot);
        var saved = SnapshotFolder.Read(folder.Path);

        static object Facts(FlowEntry entry) => (entry.Rule, entry.Owner, entry.App, entry.Table, entry.Pending);
        Assert.That(saved.Entries().Select(Facts), Is.EqualTo(snapshot.Entries().Select(Facts)));
        Assert.That(saved.Reactive, Is.EqualTo(snapshot.Reactive));
    }

    private static Snapshot Read((string Name, string Path)[] files)
    {
        using var folder = new TemporaryFolder();
        Array.ForEach(files, file => File.WriteAllBytes(folder.PathOf(file.Name), File.ReadAllBytes(file.Path)));
        return SnapshotFolder.Read(folder.Path);
    }
}
