using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests;

/// <summary>What a read makes of the ways in which installations differ.</summary>
public sealed class LiveReadTests
{
    [TestCase("1.15.0", true)]
    [TestCase("2.2.2", false)]
    [TestCase("2.3.0", true)]
    [TestCase("3.0.0.SNAPSHOT", false)]
    public async Task ONOS_releases_without_masked_MACs_are_known(string version, bool lacksThem)
    {
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(Dialect.Onos) with { OnosVersion = version });

        Assert.That(
            (await rig.Controller.ReadAsync()).ControllerWithoutMaskedMacs,
            Is.EqualTo(lacksThem ? $"ONOS {version}" : null)
        );
    }

    [Test]
    public async Task The_reactive_apps_rules_tell_of_flows_but_only_ONOS_is_relied_on(
        [Values(Dialect.Onos, Dialect.OdlRests)] Dialect dialect
    )
    {
        var network = TestNetworks.Ring(4);
        Flow[] flows = [network.Flow(0, 2), network.Flow(3, 1)];
        var options = Rig.SandboxFor(dialect) with { Reactive = true };
        await using var rig = await Rig.StartAsync(options, network, new Demands(flows));

        var snapshot = await rig.Controller.ReadAsync();

        Assert.That(snapshot.Reactive, Is.EqualTo(dialect == Dialect.Onos));
        Assert.That(
            TrafficMeter.Measure(snapshot).Flows.Select(flow => flow.Key),
            Is.EqualTo(flows.Select(flow => flow.Key))
        );
    }

    [Test]
    public async Task OpenDaylight_may_report_table_sizes_and_no_hosts([Values] bool missingDataIs404)
    {
        var installation = new OpenDaylightOptions
        {
            HostTracker = false,
            TableFeatures = true,
            MissingDataIs404 = missingDataIs404,
            CountersAsStrings = missingDataIs404,
        };
        var options = Rig.SandboxFor(Dialect.OdlRests) with { OpenDaylight = installation, TableSize = 123 };
        await using var rig = await Rig.StartAsync(options);

        var network = (await rig.Controller.ReadAsync()).Network;

        Assert.That(network.Switches.Select(s => s.KnownTableSize), Has.Exactly(4).EqualTo(123));
        Assert.That(network.Hosts, Is.Empty);
    }

    [TestCase(Dialect.Onos, "org.onosproject.lldpprovider")]
    [TestCase(Dialect.OdlRests, "odl-openflowplugin-app-topology")]
    public async Task A_controller_that_lists_no_links_is_told_which_app_finds_them(Dialect dialect, string app)
    {
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(dialect));
        rig.Server.SetDiscovery(DiscoveryStage.SwitchesOnly);

        Assert.That((await rig.Controller.ReadAsync()).Warnings.Single(), Does.Contain(app));
    }

    [Test]
    public async Task A_further_table_is_read_and_saved([Values(Dialect.Onos, Dialect.OdlRests)] Dialect dialect)
    {
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(dialect));
        var goToTable = new Treatment(new OpaqueAction("go to table") { NextTable = 7 });
        rig.Server.AddForeignRule(0, new Rule(200, Match.Any, goToTable));
        rig.Server.Poll();

        var snapshot = await rig.Controller.ReadAsync();

        var actions = snapshot.Tables[0].Single(entry => entry.Rule.Priority == 200).Rule.Treatment.Actions;
        Assert.That(((OpaqueAction)actions.Single()).NextTable, Is.EqualTo(7));
        Captures.AssertRulesSurviveSaving(snapshot);
    }

    [Test]
    public async Task A_settled_read_waits_for_what_an_earlier_run_left_pending(
        [Values(Dialect.Onos, Dialect.OdlRests)] Dialect dialect
    )
    {
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(dialect) with { Poll = TimeSpan.FromHours(1) });
        var network = await rig.Controller.ReadTopologyAsync();
        await rig.Controller.WriteAsync([new RuleWrite(network.Switches[0].Id, Rig.Route(1), Listed: null)]);
        rig.Server.Faults = request =>
        {
            var asksForOurRules =
                request.Path.Contains("flows/application", StringComparison.Ordinal)
                || request.Path.Contains("table=0", StringComparison.Ordinal);
            if (asksForOurRules)
            {
                rig.Server.Poll();
            }

            return null;
        };

        var hasty = await rig.Controller.ReadSettledAsync(TimeSpan.Zero, TimeProvider.System);
        var settled = await rig.Controller.ReadSettledAsync(TimeSpan.FromMinutes(1), TimeProvider.System);

        Assert.That(
            new[] { hasty, settled }.Select(read => read.Tables[0].Single(entry => entry.Owner == Owner.Ours).Pending),
            Is.EqualTo(new[] { true, false })
        );
    }
}
