using System.Net;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Settings;

public sealed class SettingsFileTests
{
    internal static Configuration Read(string text)
    {
        using var folder = new TemporaryFolder();
        return SettingsFile.Read(folder.Write("nbte.yaml", text));
    }

    [Test]
    public void An_empty_file_changes_nothing() =>
        Assert.That(Read("# nothing yet\n").Plan, Is.EqualTo(new PlanSettings()).UsingPropertiesComparer());

    [Test]
    public void Encoding_and_letter_case_do_not_matter()
    {
        using var folder = new TemporaryFolder();
        var path = folder.PathOf("nbte.json");
        File.WriteAllText(path, "{\r\n \"TableSize\": 12,\r\n \"New_Flows\": \"Report\"\r\n}", Encoding.Unicode);

        var read = SettingsFile.Read(path);

        Assert.That((read.Network.TableSize, read.Plan.NewFlows), Is.EqualTo((12, NewFlows.Report)));
    }

    [TestCase("stratgy: hifi", "line 1: unknown key 'stratgy'; did you mean 'strategy'?")]
    [TestCase("switches:\n  s1: { read-onyl: true }", "line 2: unknown key 'read-onyl'; did you mean 'read-only'?")]
    [TestCase("version: 2\nnovelty: 1", "version 2, and this nbte reads up to version 1")]
    [TestCase("password: rocks", "use 'password-file'")]
    [TestCase("controller: ssh://onos:8101", "is not a controller's URL")]
    [TestCase("table-size: 0", "at least 1")]
    [TestCase("capacity: 0", "above zero")]
    [TestCase("watch: 0s", "from 1ms")]
    [TestCase("demands: a.csv\nsflow: 6343", "not both")]
    [TestCase("sflow: 99999", "not an address")]
    [TestCase("links:\n  - { from: s1, capacity: 1G }", "name a link as")]
    [TestCase("hosts:\n  - { mac: 12, at: s1/1 }", "not a MAC address")]
    [TestCase("hosts:\n  - { mac: '00:00:00:00:00:01', at: s1 }", "names no port")]
    [TestCase("hosts:\n  - { mac: '00:00:00:00:00:01', ip: 10.1 }", "not an IP address")]
    [TestCase("hosts:\n  - { mac: '00:00:00:00:00:0a' }\n  - { mac: '00-00-00-00-00-0A' }", "already given on line 2")]
    [TestCase("switches:\n  s1: { name: a }\n  s2: { name: A }", "already given on line 2")]
    [TestCase("control:\n  - { dst-port: 80 }", "needs a 'proto'")]
    [TestCase("control:\n  - { from: 10.0.0.0/33 }", "not a prefix")]
    [TestCase("waypoints:\n  - { from: h1 }", "'via' is missing")]
    [TestCase("classes:\n  - { name: voice }", "needs 'max-delay' or 'max-loss'")]
    [TestCase("delegation: { first-vlan: 9, last-vlan: 8 }", "above last-vlan")]
    [TestCase("delegation: { link-weight: -1 }", "negative")]
    [TestCase("protect: link", "did you mean 'links'?")]
    [TestCase("group-table-size: -1", "at least 0")]
    [TestCase("protection: { first-vlan: 9, last-vlan: 8 }", "above last-vlan")]
    [TestCase("protection: { last-vlan: 3500 }", "3000 to 3500, overlap those of delegation, 3500 to 4094")]
    public void A_mistake_is_named(string text, string message) =>
        Assert.That(
            () => Read(text),
            Throws.TypeOf<InputException>().With.Message.Contains("nbte.yaml, line").And.Message.Contains(message)
        );

    [Test]
    public void An_account_in_a_url_is_refused_without_being_repeated() =>
        Assert.That(
            () => Read("controller: http://onos:se,same@host:8181"),
            Throws.TypeOf<InputException>().With.Message.Not.Contains("onos:se")
        );

    [TestCase("6343", "127.0.0.1:6343")]
    [TestCase(":7000", "127.0.0.1:7000")]
    [TestCase("localhost:7000", "127.0.0.1:7000")]
    [TestCase("127.0.0.2", "127.0.0.2:6343")]
    [TestCase("127.0.0.1:0", "127.0.0.1:0")]
    [TestCase("::1", "[::1]:6343")]
    public void An_address_to_listen_on_may_leave_out_host_or_port(string text, string meaning) =>
        Assert.That(Read($"sflow: '{text}'").Traffic.Sflow, Is.EqualTo(IPEndPoint.Parse(meaning)));

    [Test]
    public void Variables_beat_the_file_unless_they_are_empty()
    {
        var variables = new Dictionary<string, string>
        {
            ["NBTE_TABLE_SIZE"] = "7",
            ["NBTE_STRATEGY"] = "",
            ["NBTE_PASSWORD"] = "rocks",
        };

        var read = Read("table-size: 5\nstrategy: qos\npassword-file: old").WithVariables(variables.GetValueOrDefault);

        Assert.That(read.Network.TableSize, Is.EqualTo(7));
        Assert.That(read.Plan.Strategy, Is.EqualTo("qos"));
        Assert.That(read.Connection.Password, Is.EqualTo("rocks"));
        Assert.That(read.Connection.PasswordFile, Is.Null);
        Assert.That(read.ToString(), Does.Not.Contain("rocks"));
    }

    [Test]
    public void A_mistake_in_a_variable_names_the_variable()
    {
        const string Message = "NBTE_SOLVER: unknown value 'papre'; did you mean 'paper'?";

        Assert.That(
            () => new Configuration().WithVariables(name => name == "NBTE_SOLVER" ? "papre" : null),
            Throws.TypeOf<InputException>().With.Message.EqualTo(Message)
        );
    }
}
