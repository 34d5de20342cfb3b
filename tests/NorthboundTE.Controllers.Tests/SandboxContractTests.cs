using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Testing;
using static NorthboundTE.Controllers.Tests.Support.Change;

namespace NorthboundTE.Controllers.Tests;

/// <summary>The contract in each dialect, and the scenarios that need a hand on the network.</summary>
[TestFixture(Dialect.Onos)]
[TestFixture(Dialect.OdlRests)]
[TestFixture(Dialect.OdlRestconf)]
[TestFixture(Dialect.OdlWithoutPatch)]
[TestFixture(Dialect.OdlLegacy)]
public sealed class SandboxContractTests(Dialect dialect) : ContractTests
{
    private Rig _rig;

    protected override IController Client => _rig.Controller;

    protected override ApplyOptions Pace => Rig.Patient;

    [SetUp]
    public async Task Start()
    {
        _rig = await Rig.StartAsync(Rig.SandboxFor(dialect));
        var telnet = Match.Any.WithEthType(EthTypes.IPv4).WithTransport(Protocols.Tcp, dstPort: 23);
        _rig.Server.AddForeignRule(0, new Rule(30000, telnet, Treatment.Drop));
        _rig.Server.Poll();
    }

    [TearDown]
    public async Task Stop() => await _rig.DisposeAsync();

    [Test]
    public async Task Reading_sends_only_GETs()
    {
        using var folder = new TemporaryFolder();

        var snapshot = await Client.ReadAsync();
        await Client.ReadOwnRulesAsync([snapshot.Network.Switches[0].Id]);
        await Client.SaveAsync(folder.Path);

        Assert.That((snapshot.Live, snapshot.Reactive, snapshot.Network.Hosts.Count), Is.EqualTo((true, false, 4)));
        Assert.That(snapshot.Network.Links.Select(link => link.KnownCapacity), Has.Exactly(8).EqualTo(1e9));
        Assert.That(_rig.Server.Requests.Select(request => request.Method), Has.All.EqualTo("GET"));
    }

    [Test]
    public async Task Rules_are_written_in_batches_wherever_the_API_has_them()
    {
        Change[][] stages =
        [
            [Add(0, Rig.Route(1)), Add(0, Rig.Route(2))],
            [Add(0, Rig.Route(3))],
        ];

        await _rig.ApplyAsync(stages);

        var expected = dialect switch
        {
            Dialect.Onos => "POST POST",
            Dialect.OdlWithoutPatch => "PATCH PUT PUT PUT",
            Dialect.OdlLegacy => "PUT PUT PUT",
            _ => "PATCH PATCH",
        };
        Assert.That(string.Join(' ', _rig.Writes().Select(write => write.Method)), Is.EqualTo(expected));
    }

    [Test]
    public async Task A_cut_link_changes_the_fingerprint_and_is_routed_around()
    {
        var demands = await DemandsAsync(seed: 1);
        var before = await ConvergeAsync(demands);

        _rig.Server.CutLink(0);
        var watched = await Client.ReadTopologyAsync();
        await ConvergeAsync(demands);

        var truth = new Dataplane(_rig.Server.State());
        Assert.That(PlanBasis.TopologyOf(watched), Is.Not.EqualTo(PlanBasis.TopologyOf(before.Network)));
        Assert.That(demands.Flows.Select(flow => truth.Walk(flow).Fate), Has.All.EqualTo(Fate.Delivered));
    }

    [Test]
    public async Task Two_reads_give_back_the_rates_that_the_network_carries()
    {
        var demands = await DemandsAsync(seed: 1);
        await ConvergeAsync(demands);
        _rig.Server.SetDemands(demands);

        async Task<Snapshot> ReadAfterAPollAsync()
        {
            await Task.Delay(150);
            _rig.Server.Poll();
            return await Client.ReadAsync();
        }

        var measured = TrafficMeter.Measure(await ReadAfterAPollAsync(), await ReadAfterAPollAsync());

        var active = measured.Flows.Where(flow => flow.Activity == Activity.Active);
        var rates = active.ToDictionary(flow => flow.Key, flow => flow.Rate);
        Assert.That(
            demands.Flows.Select(flow => rates.GetValueOrDefault(flow.Key)),
            Is.EqualTo(demands.Flows.Select(flow => flow.Rate)).Within(2).Percent
        );
        Assert.That(measured.Background, Has.All.Zero);
    }
}
