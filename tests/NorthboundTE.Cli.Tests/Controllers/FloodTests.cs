using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests.Controllers;

/// <summary>l2switch floods over a spanning tree from Seattle, which blocks the cable from Phoenix to Dallas.</summary>
public sealed class FloodTests
{
    private const int HostInPhoenix = 6;
    private const int HostInDallas = 8;
    private const int HostInAtlanta = 10;

    private static readonly SandboxOptions L2Switch = Lab.Quick with
    {
        Apis = SandboxApis.OpenDaylight,
        OpenDaylight = new() { Flood = true },
    };

    [Test]
    public async Task Trace_follows_the_spanning_tree_and_not_the_shortest_path()
    {
        await using var lab = await Lab.StartAsync(L2Switch);
        string[] trace = ["trace", Lab.AddressOf(HostInPhoenix), Lab.AddressOf(HostInDallas)];

        var text = await lab.Nbte.SucceedAsync([.. trace]);
        var json = await lab.Nbte.JsonAsync([.. trace]);

        var switches = json.GetProperty("hops").EnumerateArray().Select(hop => hop.GetProperty("switch").GetString());
        Assert.That(switches, Is.EqualTo(new[] { "openflow:4", "openflow:1", "openflow:2", "openflow:5" }));
        Assert.That(text.Output, Does.Contain("The packet is flooded. The copy shown is delivered."));
    }

    [Test]
    public async Task Verify_finds_floods_sound_that_reach_every_host()
    {
        await using var lab = await Lab.StartAsync(L2Switch);

        var verify = await lab.Nbte.RunAsync("verify");

        Assert.That(verify.Code, Is.EqualTo(ExitCode.Done), verify.Output + verify.Error);
    }

    [Test]
    public async Task Trace_and_verify_both_see_the_duplicates_of_a_flood_without_a_spanning_tree()
    {
        await using var lab = await Lab.StartAsync(L2Switch);
        FloodOverEveryLink(lab);

        var trace = await lab.Nbte.SucceedAsync("trace", Lab.AddressOf(HostInPhoenix), Lab.AddressOf(HostInAtlanta));
        var verify = await lab.Nbte.RunAsync("verify");

        Assert.That(trace.Output, Does.Match(@"is flooded, and \d+ copies are delivered"));
        Assert.That(verify.Code, Is.EqualTo(ExitCode.Refused), verify.Output + verify.Error);
        Assert.That(verify.Output, Does.Match(@"is flooded, and delivered \d+ times"));
    }

    /// <summary>Outranks l2switch's rules by floods that block no port, as if the spanning tree had failed.</summary>
    private static void FloodOverEveryLink(Lab lab)
    {
        const int AboveL2Switch = 3;
        foreach (var (index, @switch) in lab.Sandbox.State().Network.Switches.Index())
        {
            var ports = @switch.Ports.Select(port => port.Number).ToArray();
            foreach (var ingress in ports)
            {
                // The copy to the controller marks a rule as a flood, whichever app wrote it.
                var outputs = ports.Except([ingress]).Append(ReservedPort.Controller);
                var flood = new Treatment([.. outputs.Select(port => new Output(port))]);
                lab.Sandbox.AddForeignRule(index, new Rule(AboveL2Switch, Match.Any.WithInPort(ingress), flood));
            }
        }

        lab.Sandbox.Poll();
    }
}
