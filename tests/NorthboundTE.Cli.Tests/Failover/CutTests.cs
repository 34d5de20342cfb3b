using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Failover;

public sealed class CutTests
{
    private const string Demands = "src,dst,rate\n10.0.0.1,10.0.0.2,600M\n10.0.0.1,10.0.0.3,300M";

    private CommandLine _nbte;

    [SetUp]
    public void SetUp() => _nbte = new();

    [TearDown]
    public void TearDown() => _nbte.Dispose();

    [Test]
    public async Task Verify_counts_the_cuts_survived_without_failing_on_the_others()
    {
        var partly = await _nbte.SucceedAsync(Verify(ProtectedTriangle.WithBackupsOn(1, 2)));
        var plain = await _nbte.SucceedAsync(Verify(ProtectedTriangle.Plain));

        Assert.That(partly.Output, Does.Contain("Cuts survived: 1 of 3.").And.Contain("With s1/1 - s2/1 cut, flow"));
        Assert.That(plain.Output, Does.Not.Contain("Cuts"));
    }

    [TestCase("s1/1")]
    [TestCase("of:0000000000000002/1")]
    public async Task Verify_judges_one_cut_by_either_end(string port)
    {
        var survived = await _nbte.JsonAsync([.. Verify(ProtectedTriangle.Protected), "--cut", port]);
        var lost = await _nbte.RunAsync([.. Verify(ProtectedTriangle.Plain), "--cut", port]);

        Assert.That(survived.GetProperty("cut").GetProperty("maxUtilization").GetDouble(), Is.EqualTo(0.9));
        Assert.That(lost.Code, Is.EqualTo(ExitCode.Refused));
        Assert.That(lost.Output, Does.Contain("is lost at s1"));
    }

    [Test]
    public async Task Verify_only_warns_of_faults_that_the_cut_does_not_add()
    {
        var empty = ProtectedTriangle.Plain.With(new RuleSet(3));

        var outcome = await _nbte.SucceedAsync([.. Verify(empty), "--cut", "s1/1"]);

        Assert.That(outcome.Error, Does.Contain("faults with no cable cut"));
    }

    [Test]
    public async Task Trace_shows_the_hop_that_takes_its_backup()
    {
        string[] trace = ["trace", "10.0.0.1", "10.0.0.2", "--snapshot", Save(ProtectedTriangle.Protected)];

        var intact = await _nbte.SucceedAsync(trace);
        var cut = await _nbte.SucceedAsync([.. trace, "--cut", "s2/1"]);
        var json = await _nbte.JsonAsync([.. trace, "--cut", "s2/1"]);

        Assert.That(intact.Output, Does.Not.Contain("taken"));
        Assert.That(cut.Output, Does.Contain("via s2 (port 1); backup: via s3 (port 2) (taken)"));
        Assert.That(cut.Output, Does.Contain("s1/1 is down").And.Contain("The packet is delivered."));
        var backups = json.GetProperty("hops").EnumerateArray().Select(hop => hop.GetProperty("backup").GetBoolean());
        Assert.That(backups, Is.EqualTo([true, false, false]));
    }

    [TestCase("s1/3", "--cut: 's1/3' has no link to another switch; ports of that switch that have one: 1, 2")]
    [TestCase("s9/1", "--cut: the network has no switch 's9'")]
    [TestCase("s1", "--cut: 's1' names no port")]
    public async Task A_cut_that_names_no_cable_is_an_error(string port, string message)
    {
        string[] options = ["--snapshot", Save(ProtectedTriangle.Plain), "--cut", port];

        var verified = await _nbte.RunAsync(["verify", .. options]);
        var traced = await _nbte.RunAsync(["trace", "10.0.0.1", "10.0.0.2", .. options]);

        verified.AssertFailed(ExitCode.Error, message);
        traced.AssertFailed(ExitCode.Error, message);
    }

    [Test]
    public async Task Status_lists_the_group_tables()
    {
        var folder = Save(ProtectedTriangle.Protected);

        var status = await _nbte.SucceedAsync("status", "--snapshot", folder, "--group-table-size", 8);

        Assert.That(status.Output, Does.Match(@"Groups +Ours +Pending +Size\s+s1 +2 +2 +0 +8"));
    }

    private string[] Verify(Snapshot snapshot) =>
        ["verify", "--snapshot", Save(snapshot), "--demands", _nbte.Folder.Write("demands.csv", Demands)];

    private string Save(Snapshot snapshot)
    {
        var folder = _nbte.Folder.PathOf(Path.GetRandomFileName());
        SnapshotFolder.Write(folder, snapshot);
        return folder;
    }
}
