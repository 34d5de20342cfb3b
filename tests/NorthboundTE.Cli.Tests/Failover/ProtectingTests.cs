using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Failover;

/// <summary>The planner's own groups, through the commands.</summary>
public sealed class ProtectingTests
{
    private const int Cables = 7;

    private static readonly string[] DemoFiles = ["--topology", Lab.TopologyPath, "--demands", Lab.DemandsPath];

    [Test]
    public async Task One_apply_protects_every_cable_and_clear_leaves_no_group(
        [Values(SandboxApis.Onos, SandboxApis.OpenDaylight)] SandboxApis api
    )
    {
        await using var lab = await Lab.StartAsync(Lab.Quick with { Apis = api });

        await lab.Nbte.SucceedAsync("apply", "--yes");
        Assert.That(ExposedCables(lab), Is.Empty);
        await lab.Nbte.SucceedAsync("plan", "--detailed-exitcode");

        await lab.Nbte.SucceedAsync("clear", "--yes");
        Assert.That(lab.Groups, Is.Zero);
    }

    [Test]
    public async Task Traffic_that_no_other_app_carries_waits_for_no_group()
    {
        await using var lab = await Lab.StartAsync();
        var lostAtGroupWrites = new ConcurrentQueue<int>();
        lab.Sandbox.Faults = request =>
        {
            if (request.IsWrite && request.Path.Contains("/groups", StringComparison.Ordinal))
            {
                lostAtGroupWrites.Enqueue(lab.LostFlows());
            }

            return null;
        };

        await lab.Nbte.SucceedAsync("apply", "--yes");

        Assert.That(lostAtGroupWrites, Is.Not.Empty.And.All.Zero);
    }

    [Test]
    public async Task A_saved_plan_protects_every_cable()
    {
        await using var lab = await Lab.StartAsync();
        var plan = lab.Nbte.Folder.PathOf("next.plan");
        await lab.Nbte.SucceedAsync("plan", "--out", plan);

        await lab.Nbte.SucceedAsync("apply", plan, "--yes");

        Assert.That(ExposedCables(lab), Is.Empty);
        await lab.Nbte.SucceedAsync("plan", "--detailed-exitcode");
    }

    [Test]
    public async Task Protect_links_refuses_by_name_where_auto_only_warns()
    {
        await using var lab = await Lab.StartAsync();
        var config = lab.Nbte.Folder.Write("nbte.yaml", "switches: { denver: { group-table-size: 0 } }");

        var refused = await lab.Nbte.RunAsync("apply", "--yes", "--protect", "links", "--config", config);
        refused.AssertFailed(ExitCode.Refused, "is not protected", "denver takes no groups", "--protect auto");
        Assert.That(lab.Writes, Is.Empty);

        var applied = await lab.Nbte.JsonAsync("apply", "--yes", "--config", config);
        Assert.That(applied.GetProperty("warnings").GetRawText(), Does.Contain("denver takes no groups"));
        Assert.That(Survived(applied, "cutsAfter"), Is.EqualTo(Cables - ExposedCables(lab).Length).And.Positive);
    }

    [Test]
    public void The_memory_for_cutting_every_cable_counts_only_if_the_plan_protects()
    {
        var ring = Snapshot.Of(TestNetworks.Wired([.. Enumerable.Range(0, 500).Select(Cable)], hostsOn: [0, 1]));
        var limit = new SizeLimit(available: 10 << 20);

        Assert.That(() => limit.CheckPlan(ring, Demands.None, new()), Throws.Nothing);
        Assert.That(
            () => limit.CheckPlan(ring with { Live = true }, Demands.None, new()),
            Throws.TypeOf<InputException>().With.Message.Contains("--protect off")
        );

        static (int, int) Cable(int from) => (from, (from + 1) % 500);
    }

    [Test]
    public async Task The_tables_saved_after_a_plan_hold_its_groups()
    {
        using var nbte = new CommandLine();
        var after = nbte.Folder.PathOf("after");
        await nbte.SucceedAsync(["plan", .. DemoFiles, "--protect", "links", "--save-after", after]);

        var again = await nbte.JsonAsync(
            "plan",
            "--snapshot",
            after,
            "--demands",
            Lab.DemandsPath,
            "--protect",
            "links"
        );

        Assert.That(again.GetProperty("changeCount").GetInt32(), Is.Zero);
        Assert.That(Survived(again, "cutsBefore"), Is.EqualTo(Cables));
    }

    [Test]
    public async Task Switches_that_refuse_groups_get_a_warning_whose_setting_makes_the_next_plan_quiet()
    {
        await using var lab = await Lab.StartAsync(Lab.Quick with { GroupTableSize = 0 });

        var first = await lab.Nbte.SucceedAsync("apply", "--yes", "--confirm-timeout", "1s");
        Assert.That(first.Error, Does.Contain("denver got plain rules").And.Contain("`group-table-size: 0`"));
        Assert.That(lab.LostFlows(), Is.Zero);

        // This removes the bypasses, to which no group leads.
        lab.Nbte.Variables["NBTE_GROUP_TABLE_SIZE"] = "0";
        var second = await lab.Nbte.JsonAsync("apply", "--yes");
        Assert.That(second.GetProperty("groupChangeCount").GetInt32(), Is.Zero);
        Assert.That(second.GetProperty("warnings").GetRawText(), Does.Contain("takes no groups"));
        await lab.Nbte.SucceedAsync("plan", "--detailed-exitcode");
    }

    [Test]
    public async Task The_metrics_of_a_run_count_its_groups_and_the_cuts_survived()
    {
        await using var lab = await Lab.StartAsync();
        var metrics = lab.Nbte.Folder.PathOf("nbte.prom");
        await using var run = lab.Nbte.Start("run", "--metrics-file", metrics);
        await run.UntilSaysAsync($"{Cables} of {Cables} cuts survived");
        await run.StopAsync();

        var lines = await File.ReadAllLinesAsync(metrics);
        Assert.That(Sum("nbte_group_changes_total "), Is.EqualTo(lab.Groups).And.Positive);
        Assert.That(Sum("nbte_table_groups{"), Is.EqualTo(lab.Groups));
        Assert.That(Sum("nbte_group_table_size{"), Is.EqualTo(64 * Lab.Network.Switches.Count));
        Assert.That(lines, Does.Contain($"nbte_cuts {Cables}").And.Contain($"nbte_cuts_survived {Cables}"));

        int Sum(string prefix) =>
            lines
                .Where(line => line.StartsWith(prefix, StringComparison.Ordinal))
                .Sum(line => int.Parse(line.Split(' ')[^1], null));
    }

    [Test]
    public async Task A_run_takes_traffic_off_its_backups_whatever_the_limit_on_changes([Values] bool isCutAtStart)
    {
        await using var lab = await Lab.AppliedAsync();
        lab.CutLinks(isCutAtStart ? [Lab.DenverToChicago] : []);
        await using var run = lab.Nbte.Start("run", "--watch", "50ms", "--max-changes", 0);
        if (!isCutAtStart)
        {
            await run.UntilSaysAsync("unchanged:");
            lab.Sandbox.CutLink(Lab.DenverToChicago);
        }

        await run.UntilSaysAsync("applied:");

        Assert.That(run.Error, Does.Contain("traffic is on its backups"));
        Assert.That(ExposedCables(lab), Is.Empty);
    }

    [Test]
    public async Task An_apply_over_the_limit_on_changes_leaves_traffic_on_its_backups()
    {
        await using var lab = await Lab.AppliedAsync();
        lab.Sandbox.CutLink(Lab.DenverToChicago);

        var outcome = await lab.Nbte.RunAsync("apply", "--yes", "--max-changes", 0);

        outcome.AssertFailed(ExitCode.Refused, "the limit is 0");
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task Traffic_that_a_second_cut_loses_is_repaired_with_no_full_plan_and_no_new_group()
    {
        await using var lab = await Lab.AppliedAsync();
        var denverToDallas = Lab.Network.LinksFrom(1).ToArray().Single(link => Lab.Network.Links[link].To.Switch == 4);
        lab.CutLinks(Lab.DenverToChicago, denverToDallas);
        Assert.That(lab.LostFlows(), Is.Positive);

        var repair = await lab.Nbte.JsonAsync("apply", "--yes", "--max-changes", 0);

        var stages = repair.GetProperty("stages").EnumerateArray();
        Assert.That(repair.GetProperty("repairOnly").GetBoolean(), Is.True);
        Assert.That(stages.Select(stage => stage.GetProperty("addGroups").GetInt32()), Is.All.Zero);
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task Flows_that_a_backup_variant_counts_are_measured_at_their_rates()
    {
        var ring = TestNetworks.Ring(6);
        var demands = new Demands([
            .. ring.JoinedPairs().Select((flow, index) => flow with { Rate = (index + 1) * 1e6 }),
        ]);
        var networkClock = new FakeTimeProvider();
        await using var lab = await Lab.StartAsync(new SandboxOptions { Time = networkClock }, Snapshot.Of(ring));
        lab.Sandbox.SetDemands(demands);
        lab.Sandbox.Faults = request =>
        {
            // Each read of rules or groups finds a new poll, however busy the machine is.
            if (request.Method == "GET" && request.Path.Split('/') is [_, _, _, "flows" or "groups", ..])
            {
                networkClock.Advance(TimeSpan.FromSeconds(5));
            }

            return null;
        };
        await lab.Nbte.SucceedAsync("apply", "--yes", "--strategy", "exact");
        var dataplane = new Dataplane(lab.Sandbox.State());
        var met = demands.Flows.SelectMany(flow => dataplane.Walk(flow).Hops).Select(hop => hop.Entry.Rule);
        Assert.That(met.Any(rule => rule.Purpose() == RulePurpose.BackupVariant && rule.CountsOneFlow()));

        var file = lab.Nbte.Folder.PathOf("measured.csv");
        await lab.Nbte.SucceedAsync("measure", "--out", file);
        var second = await lab.Nbte.JsonAsync("apply", "--yes", "--strategy", "exact");

        Assert.That(Rates(DemandsFile.Read(file, ring)), Is.EqualTo(Rates(demands)).Within(1).Percent);
        Assert.That(second.GetProperty("after").GetProperty("controlledFlows").GetInt32(), Is.EqualTo(30));
        Assert.That(second.GetProperty("changeCount").GetInt32(), Is.Zero);

        static double[] Rates(Demands traffic) =>
            [.. traffic.Flows.OrderBy(flow => (flow.Source, flow.Destination)).Select(flow => flow.Rate)];
    }

    private static int Survived(JsonElement plan, string cuts) =>
        plan.GetProperty(cuts).GetProperty("survived").GetInt32();

    /// <summary>The cables whose cut would now lose a flow that still has a path.</summary>
    private static int[] ExposedCables(Lab lab)
    {
        var state = lab.Sandbox.State();
        var cables = Enumerable.Range(0, state.Network.Links.Count).Select(state.Network.CableOf).Distinct();
        return [.. cables.Where(LosesTraffic)];

        bool LosesTraffic(int cable)
        {
            var dataplane = new Dataplane(state.WithCut(cable));
            var network = dataplane.Network;
            var known = Lab.Demands.Flows.Where(flow =>
                network.Reaches(network.SwitchOf(flow.Source), flow.Destination)
            );
            return known.Concat(network.JoinedPairs()).Any(flow => dataplane.Walk(flow).Fate != Fate.Delivered);
        }
    }
}
