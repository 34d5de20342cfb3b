using System.Diagnostics;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;
using static NorthboundTE.Sandbox.Tests.Groups.ProtectedNetwork;

namespace NorthboundTE.Sandbox.Tests.Groups;

[Category("OpenVSwitch")]
public class OpenVSwitchFailoverTests
{
    [Test]
    public async Task Pings_survive_a_cut_through_each_kind_of_backup_bucket()
    {
        await using var lab = await StartAsync();
        Assert.That(lab.Server.State().Groups, Is.EqualTo(Start().Groups), "as the switches describe them");
        await PingFromEverySourceAsync(lab);
        Assert.That(await PacketsByBucketAsync(lab, bucket: 0), Has.Length.EqualTo(8).And.All.Positive);
        var backupBeforeCut = await PacketsByBucketAsync(lab, bucket: 1);

        lab.Server.CutLink(ProtectedLink);
        await PingFromEverySourceAsync(lab);

        var backupAfterCut = await PacketsByBucketAsync(lab, bucket: 1);
        Assert.That(backupAfterCut.Zip(backupBeforeCut, (after, before) => after - before), Has.All.Positive);
    }

    [Test]
    public async Task The_switch_changes_and_deletes_groups_and_loses_those_written_behind_ONOS()
    {
        await using var lab = await StartAsync();
        var cookie = $"groups/{Lab.Device(Last + 1)}/0x4E425445{FailoverGroup.FirstId:X8}";
        var management = $"unix:{lab.Server.OpenVSwitch.Folder}/{OpenVSwitchSite.Bridge(Spare)}.mgmt";
        var rulesBefore = lab.Server.State().Tables[Last].Count;

        await RunAsync("ovs-ofctl", "-O", "OpenFlow13", "add-group", management, "group_id=9,type=all,bucket=dec_ttl");
        Assert.That(lab.Server.State().GroupsOn(Spare).Single().Id, Is.EqualTo(9));

        var bucket = """{"type":"FAILOVER","watchPort":"1","watchGroup":-1,"treatment":{"instructions":[]}}""";
        await lab.OnosAsync("POST", $"{cookie}/buckets", $$"""{"buckets":[{{bucket}}]}""");
        Assert.That(lab.Server.State().GroupsOn(Last).Single().Group, Is.Null, "it has a third bucket");
        Assert.That(lab.Server.State().Tables[Last], Has.Count.EqualTo(rulesBefore));

        await lab.OnosAsync("DELETE", cookie);
        lab.Polls(2);

        var state = lab.Server.State();
        Assert.That(state.Groups.Keys, Is.EqualTo([Lab.Device(Middle + 1)]));
        Assert.That(state.Tables[Last], Has.Count.EqualTo(rulesBefore - 1));
    }

    private static Task<Lab> StartAsync()
    {
        foreach (var program in new[] { "ovs-vswitchd", "ovs-ofctl", "ip", "ethtool", "ping" })
        {
            Tools.Require(program);
        }

        Tools.RequireRoot();
        var options = new SandboxOptions { Dataplane = SandboxDataplane.OpenVSwitch, Reactive = false };
        return Lab.StartAsync(Start(), Demands.None, options);
    }

    /// <summary>Each ping goes on until it has three replies, and fails if its deadline comes first.</summary>
    private static Task PingFromEverySourceAsync(Lab lab)
    {
        string[] ping = ["ping", "-c", "3", "-i", "0.01", "-w", "30", $"{Topology.Hosts[Destination].Addresses[0]}"];
        var namespaces = Sources.Select(lab.Server.OpenVSwitch.HostNamespace);
        return Task.WhenAll(namespaces.Select(name => RunAsync("ip", ["netns", "exec", name, .. ping])));
    }

    private static async Task RunAsync(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true });
        var output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.That(process.ExitCode, Is.Zero, $"{program} {string.Join(' ', arguments)}\n{output}");
    }
}
