using NorthboundTE.Cli.Tests.OpenVSwitch;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Controllers;

[Category("OpenVSwitch")]
public sealed class UnpluggedHostTests
{
    [Test]
    public async Task A_host_that_is_plugged_in_again_is_reached_by_real_packets()
    {
        var network = TestNetworks.Wired([(0, 1)], hostsOn: [0, 1]);
        await using var bed = await Testbed.StartAsync(network, new SandboxOptions());

        bed.Server.UnplugHost(1);
        var status = await bed.Nbte.RunAsync("status");
        bed.Server.ReplugHost(1);

        var pings = await bed.PingAsync(0, 1);
        await pings.KeepFlowingAsync();
        Assert.That(status.Output, Does.Contain("1 host"));
    }
}
