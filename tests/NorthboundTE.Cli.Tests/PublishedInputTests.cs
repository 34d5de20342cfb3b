using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Cli.Tests;

public sealed class PublishedInputTests
{
    private const string Pair = "graph { a -- b [capacity=\"1Gbps\", cost=7] }";

    [Test]
    public async Task A_flattened_matrix_is_planned_in_the_unit_of_the_setting()
    {
        using var nbte = new CommandLine();
        var topology = nbte.Folder.Write("net.dot", Pair);
        string[] plan = ["plan", "--topology", topology, "--demands", nbte.Folder.Write("load", "0 800 100 0")];

        var bare = await nbte.SucceedAsync(plan);
        var inMegabits = await nbte.JsonAsync([.. plan, "--demands-unit", "Mbps"]);
        var misspelt = await nbte.RunAsync([.. plan, "--demands-unit", "Mbpx"]);

        Assert.That(bare.Output, Does.Contain("--demands-unit"));
        Assert.That(inMegabits.GetProperty("after").GetProperty("maxUtilization").GetDouble(), Is.EqualTo(0.8));
        misspelt.AssertFailed(ExitCode.Error, "--demands-unit: the unit 'Mbpx' is not understood");
    }

    [Test]
    public async Task A_snapshot_keeps_the_weights()
    {
        using var nbte = new CommandLine();
        var after = nbte.Folder.PathOf("after");

        await nbte.SucceedAsync("plan", "--topology", nbte.Folder.Write("net.dot", Pair), "--save-after", after);

        Assert.That(SnapshotFolder.Read(after).Network.Links.Select(link => link.Weight), Is.EqualTo([7, 7]));
    }
}
