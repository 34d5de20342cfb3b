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
    public static Snapshot Onos(params (string File, string Capture)[] replacements)
    {
        using var folder = new TemporaryFolder();
        foreach (var path in Directory.GetFiles(Path.Combine(OnosFolder, "snapshot")))
        {
            Copy(path, folder.PathOf(Path.GetFileName(path)));
        }

        foreach (var (file, capture) in replacements)
        {
            Copy(Path.Combine(OnosFolder, capture), folder.PathOf(file));
        }

        return SnapshotFolder.Read(folder.Path);
    }

    /// <summary>Saved under names that say nothing of their content.</summary>
    public static Snapshot OpenDaylight(params string[] captures)
    {
        using var folder = new TemporaryFolder();
        foreach (var (index, capture) in captures.Index())
        {
            var path = PublicData.Path($"controllers/opendaylight-captures/{capture}.json");
            Copy(path, folder.PathOf($"reply{index}.txt"));
        }

        return SnapshotFolder.Read(folder.Path);
    }

    public static IEnumerable<(int Switch, FlowEntry Entry)> EntriesBySwitch(this Snapshot snapshot) =>
        snapshot.Tables.SelectMany((table, @switch) => table.Select(entry => (@switch, entry)));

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

    // Not File.Copy, which would keep a capture's read-only mode.
    private static void Copy(string from, string to) => File.WriteAllBytes(to, File.ReadAllBytes(from));
}
