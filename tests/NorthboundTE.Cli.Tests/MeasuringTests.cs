using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

public sealed class MeasuringTests
{
    private const string CapacityHint = "set 'capacity'";
    private const string Estimates = "are estimates";
    private const double DemoPeak = 1.22;

    [TestCase("plan --summary", true)]
    [TestCase("status", true)]
    [TestCase("compare --strategies shortest", true)]
    [TestCase("plan --summary --capacity 1Gbps", false)]
    public async Task Traffic_that_is_lost_beside_the_claimed_port_speeds_gets_a_hint(string line, bool hinted)
    {
        await using var lab = await Lab.StartAsync(Lab.Quick with { Reactive = true });
        lab.Sandbox.SetDemands(new Demands([.. Lab.Demands.Flows.Select(flow => flow with { Rate = 10e3 })]));
        lab.Sandbox.Poll();

        var outcome = await lab.Nbte.SucceedAsync([.. line.Split(' ')]);

        var said = outcome.Output + outcome.Error;
        Assert.That(said, hinted ? Does.Contain(CapacityHint) : Does.Not.Contain(CapacityHint));
    }

    [Test]
    public async Task A_loaded_network_and_one_from_a_topology_file_get_none()
    {
        await using var lab = await Lab.StartAsync();
        var trickle = lab.Nbte.Folder.Write("trickle.csv", "src,dst,rate\nweb1,db2,1kbps");

        var loaded = await lab.Nbte.SucceedAsync("plan", "--summary");
        var described = await lab.Nbte.SucceedAsync("plan", "--topology", Lab.TopologyPath, "--demands", trickle);

        Assert.That(loaded.Output + described.Output, Does.Not.Contain(CapacityHint));
    }

    [Test]
    public async Task A_sample_goes_on_until_new_counters_have_been_polled_twice()
    {
        var networkClock = new FakeTimeProvider();
        await using var lab = await Lab.StartAsync(new SandboxOptions { Time = networkClock });
        lab.Sandbox.Restart();

        // The switches are polled before the third read and before the fifth.
        lab.Sandbox.Faults = request =>
        {
            if (IsReadOfRules(request) && Reads(lab) is 3 or 5)
            {
                networkClock.Advance(TimeSpan.FromSeconds(5));
            }

            return null;
        };

        var outcome = await lab.Nbte.SucceedAsync("status", "--format", "json");

        var peak = outcome.Json.GetProperty("figures").GetProperty("maxUtilization").GetDouble();
        Assert.That(peak, Is.EqualTo(DemoPeak).Within(0.05));
        Assert.That(outcome.Error, Does.Not.Contain(Estimates));
    }

    [Test]
    public async Task A_sample_that_spans_a_poll_takes_two_reads()
    {
        await using var lab = await Lab.StartAsync(Lab.Unpolled with { Reactive = true });
        lab.Sandbox.Faults = _ =>
        {
            lab.Sandbox.Poll();
            return null;
        };

        await lab.Nbte.SucceedAsync("status");

        Assert.That(Reads(lab), Is.EqualTo(2));
    }

    [Test]
    public async Task Counters_that_never_come_are_given_up_on()
    {
        await using var lab = await Lab.StartAsync(Lab.Unpolled with { Reactive = true });
        var clock = lab.Nbte.UseClock(new FastClock());

        var outcome = await lab.Nbte.SucceedAsync("status");

        Assert.That(outcome.Error, Does.Contain(Estimates));
        Assert.That(clock.Waited, Is.InRange(TimeSpan.FromSeconds(10), TimeSpan.FromSeconds(12)));
    }

    private static bool IsReadOfRules(SandboxRequest request) => request.Path == "/onos/v1/flows";

    private static int Reads(Lab lab) => lab.Sandbox.Requests.Count(IsReadOfRules);
}
