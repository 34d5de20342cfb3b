using System.Text.Json;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

public sealed class ReplayTests
{
    private const string Square = """
        switches: [a, b, c, d]
        links: [[a, b], [b, c], [c, d], [d, a]]
        """;

    private const string Light = "src,dst,rate,proto,dport\na,b,100Mbps,tcp,1\n";

    /// <summary>Overloads the direct link, unless one flow goes round the square.</summary>
    private const string Heavy = "src,dst,rate,proto,dport\na,b,600Mbps,tcp,1\na,b,600Mbps,tcp,2\n";

    [Test]
    public async Task A_folder_is_replayed_in_order_and_drawn()
    {
        using var nbte = new CommandLine();
        var report = nbte.Folder.PathOf("replay.html");

        var json = await nbte.JsonAsync([.. ReplayOf(nbte, Light, Heavy, Heavy), "--scale", "0.5", "--report", report]);

        Assert.That(Column(json, "cycles", "load"), Is.EqualTo([0.6, 0.3]));
        Assert.That(Column(json, "rows", "meanLoad"), Is.EqualTo([0.45, 0.6, 0.3]));
        Assert.That(await File.ReadAllTextAsync(report), Does.Contain("Replay of 3 intervals with hifi"));
    }

    [Test]
    public async Task A_plan_over_the_limit_of_changes_leaves_the_old_rules_and_is_shown()
    {
        using var nbte = new CommandLine();

        var outcome = await nbte.SucceedAsync([.. ReplayOf(nbte, Light, Heavy, Heavy), "--max-changes", 1]);

        Assert.That(outcome.Output, Does.Match(@"hifi +120.0%").And.Match(@"Refused +1 of 2 plans"));
    }

    [Test]
    public async Task A_file_of_flattened_matrices_is_replayed_as_csv_idle_intervals_included()
    {
        using var nbte = new CommandLine();
        var topology = nbte.Folder.Write("pair.yaml", "switches: [a, b]\nlinks: [[a, b]]");
        var matrices = nbte.Folder.Write("matrices.txt", "0 100 200 0\n0 0 0 0\n0 500 100 0\n");
        object[] inputs = ["--topology", topology, "--demands", matrices, "--demands-unit", "Mbps"];

        var outcome = await nbte.SucceedAsync(["replay", .. inputs, "--cycles", "--format", "csv"]);

        var rows = outcome.Output.TrimEnd().Split('\n');
        Assert.That(rows, Has.Length.EqualTo(3));
        Assert.That(rows[1], Does.StartWith("1,2,0.2,0,0,0,"));
        Assert.That(rows[2], Does.StartWith("2,3,0,0.5,0.5,0.5,a/1 -> b/1,"));
    }

    [TestCase("0")]
    [TestCase("-2")]
    [TestCase("1e300")]
    [TestCase("NaN")]
    [TestCase("twice")]
    public async Task A_scale_must_be_a_positive_number(string scale)
    {
        using var nbte = new CommandLine();

        var outcome = await nbte.RunAsync([.. ReplayOf(nbte, Light, Light), "--scale", scale]);

        outcome.AssertFailed(ExitCode.Error, "--scale", scale);
    }

    [Test]
    public async Task A_mistake_in_the_last_interval_names_its_file_and_line_and_nothing_is_written()
    {
        using var nbte = new CommandLine();
        var report = nbte.Folder.PathOf("replay.html");
        var replay = ReplayOf(nbte, Light, Light, "src,dst,rate\na,nobody,1Mbps\n");

        var outcome = await nbte.RunAsync([.. replay, "--report", report]);

        outcome.AssertFailed(ExitCode.Error, "11.csv, line 2", "nobody");
        Assert.That(outcome.Output, Is.Empty);
        Assert.That(report, Does.Not.Exist);
    }

    [Test]
    public async Task A_replay_needs_traffic_and_two_intervals_of_it()
    {
        using var nbte = new CommandLine();
        var replay = ReplayOf(nbte, Light);

        var single = await nbte.RunAsync(replay);
        var none = await nbte.RunAsync(replay[..^2]);

        single.AssertFailed(ExitCode.Error, "holds 1 interval");
        none.AssertFailed(ExitCode.Error, "--demands FOLDER");
    }

    [Test]
    public async Task The_report_may_not_replace_an_interval()
    {
        using var nbte = new CommandLine();
        var interval = nbte.Folder.PathOf("week/10.csv");

        var outcome = await nbte.RunAsync([.. ReplayOf(nbte, Light, Heavy), "--report", interval]);

        outcome.AssertFailed(ExitCode.Error, "would be overwritten");
        Assert.That(await File.ReadAllTextAsync(interval), Is.EqualTo(Heavy));
    }

    [Test]
    public void Progress_is_told_at_most_once_a_second_and_once_a_percent()
    {
        var clock = new FastClock();
        var lines = new Lines();
        var progress = new CycleProgress(lines, cycles: 2000, clock);

        progress.Report(0);
        progress.Report(500);
        clock.Advance(TimeSpan.FromSeconds(1));
        progress.Report(1000);
        clock.Advance(TimeSpan.FromSeconds(1));
        progress.Report(1001);

        Assert.That(lines, Is.EqualTo(["Replayed 0 of 2,000 cycles (0%)", "Replayed 1,000 of 2,000 cycles (50%)"]));
    }

    [Test]
    public async Task On_Abilene_the_last_plan_is_nearer_the_optimum_than_ecmp_is()
    {
        using var nbte = new CommandLine();
        var topology = PublicData.Path("data/sndlib/abilene.xml");
        var matrices = PublicData.Path("data/sndlib/abilene-5min");

        var json = await nbte.JsonAsync("replay", "--topology", topology, "--demands", matrices);

        var timesOptimum = Column(json, "rows", "timesOptimum");
        Assert.That(timesOptimum[0], Is.InRange(1, 1.1));
        Assert.That(timesOptimum[1], Is.EqualTo(1.279).Within(0.001));
    }

    [Test]
    public async Task Compare_scores_ecmp_on_the_weights_of_a_backbone()
    {
        using var nbte = new CommandLine();
        var topology = PublicData.Path("data/repetita/rf6461.graph");
        var demands = PublicData.Path("data/repetita/rf6461.demands");

        var json = await nbte.JsonAsync("compare", "--topology", topology, "--demands", demands, "--strategies=ecmp");

        var row = json.GetProperty("rows")[0];
        Assert.That(row.GetProperty("maxUtilization").GetDouble(), Is.EqualTo(1.949).Within(0.001));
        Assert.That(row.GetProperty("maxRules").ValueKind, Is.EqualTo(JsonValueKind.Null));
    }

    /// <summary>The files are numbered from 9, so that their order is not that of the alphabet.</summary>
    private static object[] ReplayOf(CommandLine nbte, params string[] intervals)
    {
        var folder = Directory.CreateDirectory(nbte.Folder.PathOf("week"));
        foreach (var (index, text) in intervals.Index())
        {
            nbte.Folder.Write($"week/{index + 9}.csv", text);
        }

        return ["replay", "--topology", nbte.Folder.Write("square.yaml", Square), "--demands", folder.FullName];
    }

    private static double[] Column(JsonElement json, string list, string field) =>
        [.. json.GetProperty(list).EnumerateArray().Select(row => row.GetProperty(field).GetDouble())];

    private sealed class Lines : List<string>, IProgress<string>
    {
        public void Report(string value) => Add(value);
    }
}
