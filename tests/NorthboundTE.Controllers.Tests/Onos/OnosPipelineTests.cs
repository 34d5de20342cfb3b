using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Onos;

/// <summary>What drivers and apps that use more than one plain table put into ONOS's replies.</summary>
public sealed class OnosPipelineTests
{
    [TestCase("""{"instructions":[{"type":"TABLE","tableId":"10"}]}""", true, 10)]
    [TestCase("""{"instructions":[{"type":"TABLE","tableId":60}],"deferred":[{"type":"GROUP"}]}""", true, 60)]
    [TestCase("""{"instructions":[{"type":"TABLE","tableId":"ingress.acl"}]}""", true, null)]
    [TestCase("""{"instructions":[],"deferred":[{"type":"OUTPUT","port":"CONTROLLER"}]}""", true, null)]
    [TestCase("""{"instructions":[{"type":"GROUP","groupId":1}]}""", true, null)]
    [TestCase("""{"instructions":[{"type":"PROTOCOL_INDEPENDENT","subtype":"ACTION"}]}""", true, null)]
    [TestCase("""{"instructions":[{"type":"OUTPUT","port":"2"},{"type":"METER","meterId":"1"}]}""", false, null)]
    [TestCase("""{"instructions":[],"deferred":[{"type":"NOACTION"}],"clearDeferred":true}""", false, null)]
    public void A_treatment_is_opaque_only_if_the_packet_cannot_be_followed(string treatment, bool opaque, int? next)
    {
        var snapshot = Read("ovs", $$"""{"deviceId":"of:1","appId":"a","priority":100,"treatment":{{treatment}}}""");

        var read = snapshot.Tables[0].Single().Rule.Treatment;
        Assert.That(read.IsOpaque, Is.EqualTo(opaque));
        Assert.That(read.Actions.OfType<OpaqueAction>().Max(action => action.NextTable), Is.EqualTo(next));
        Captures.AssertRulesSurviveSaving(snapshot);
    }

    [TestCase("\"ingress.acl\"")]
    [TestCase("-1234567")]
    public void A_P4_table_is_not_table_0(string tableId)
    {
        var snapshot = Read("ovs", $$"""{"deviceId":"of:1","priority":100,"tableId":{{tableId}}}""");

        Assert.That(snapshot.Tables[0].Single().Table, Is.Not.Zero);
    }

    [TestCase("ofdpa3", false)]
    [TestCase("voltha", false)]
    [TestCase("default", true)]
    public void A_switch_whose_driver_cannot_forward_in_table_0_is_left_alone(string driver, bool writable)
    {
        var snapshot = Read(driver, flow: "");

        Assert.That(snapshot.Network.Switches[0].Writable, Is.EqualTo(writable));
        Assert.That(snapshot.Warnings, Has.Exactly(writable ? 0 : 1).Contains($"of:1 ({driver})"));
    }

    private static Snapshot Read(string driver, string flow)
    {
        using var folder = new TemporaryFolder();
        folder.Write("devices.json", $$"""{"devices":[{"id":"of:1","driver":"{{driver}}"}]}""");
        folder.Write("links.json", """{"links":[]}""");
        folder.Write("hosts.json", """{"hosts":[]}""");
        folder.Write("flows.json", $$"""{"flows":[{{flow}}]}""");
        return SnapshotFolder.Read(folder.Path);
    }
}
