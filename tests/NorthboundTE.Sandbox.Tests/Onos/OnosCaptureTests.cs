using System.Text.Json.Nodes;
using NorthboundTE.Testing;

namespace NorthboundTE.Sandbox.Tests.Onos;

/// <summary>Holds the sandbox to what ONOS 2.7.0 answered on the same network.</summary>
public class OnosCaptureTests
{
    private const string Batch = "flows?appId=org.northboundte";

    [TestCase("get-devices", "devices")]
    [TestCase("get-device-one", "devices/of:0000000000000001")]
    [TestCase("get-devices-ports", "devices/ports")]
    [TestCase("get-device-one-ports", "devices/of:0000000000000001/ports")]
    [TestCase("get-links", "links")]
    [TestCase("get-hosts", "hosts")]
    [TestCase("get-host-one", "hosts/00:00:00:00:00:01/None")]
    [TestCase("get-flows-fwd-default", "flows")]
    [TestCase("get-flows-table-0", "flows/table/0")]
    [TestCase("get-flows-device-fwd-default", "flows/of:0000000000000001")]
    [TestCase("get-flows-application-fwd-default", "flows/application/org.onosproject.fwd")]
    [TestCase("get-statistics-ports", "statistics/ports")]
    [TestCase("get-statistics-ports-device", "statistics/ports/of:0000000000000001")]
    [TestCase("get-statistics-flows-activeentries", "statistics/flows/activeentries")]
    [TestCase("get-applications-ids", "applications/ids")]
    public async Task A_reply_has_the_members_and_types_of_the_capture(string capture, string path)
    {
        await using var lab = await Lab.StartAsync(null, Lab.Captured.Flow(0, 2));

        var answer = await lab.OnosAsync("GET", path);

        Assert.That(JsonShape.Of(answer.Json), Is.EquivalentTo(JsonShape.Of(Captured(capture))));
    }

    [TestCase("get-configuration-fwd", "configuration/org.onosproject.fwd.ReactiveForwarding", 200)]
    [TestCase("get-host-one", "hosts/00:00:00:00:00:01/None", 200)]
    [TestCase("get-groups-empty", "groups", 200)]
    [TestCase("get-flow-one-unknown-id", "flows/of:0000000000000003/12345", 200)]
    [TestCase("get-statistics-ports-unknown-device", "statistics/ports/of:0000000000000063", 200)]
    [TestCase("get-flows-application-never-registered", "flows/application/org.northboundte", 404)]
    [TestCase("get-flows-unknown-device", "flows/of:0000000000000063", 404)]
    [TestCase("get-device-unknown", "devices/of:0000000000000063", 404)]
    public async Task A_reply_equals_the_capture(string capture, string path, int status)
    {
        await using var lab = await Lab.StartAsync();

        var answer = await lab.OnosAsync("GET", path);

        Assert.That(answer.Status, Is.EqualTo(status));
        Assert.That(JsonNode.DeepEquals(answer.Json, Captured(capture)), answer.Text);
    }

    [TestCase("get-links", new int[0], new int[0])]
    [TestCase("get-links-one-down", new[] { 6 }, new int[0])]
    [TestCase("get-links-one-disconnected", new int[0], new[] { 4 })]
    public async Task The_links_are_those_of_the_capture(string capture, int[] cut, int[] disconnected)
    {
        await using var lab = await Lab.StartAsync();
        foreach (var link in cut)
        {
            lab.Server.CutLink(link);
        }

        foreach (var @switch in disconnected)
        {
            lab.Server.DisconnectSwitch(@switch);
        }

        var links = await lab.ListAsync("links");

        var captured = Captured(capture)["links"].AsArray();
        Assert.That(links.Select(Describe), Is.EquivalentTo(captured.Select(Describe)));

        // The later captures also carry an operator's annotations.
        static string Describe(JsonNode link) => $"{link["src"]} {link["dst"]} {link["type"]} {link["state"]}";
    }

    [Test]
    public async Task Reactive_rules_name_ports_once_configured_to()
    {
        await using var lab = await Lab.StartAsync();
        var settings = Text("post-configuration-fwd.request.json");
        await lab.OnosAsync("POST", "configuration/org.onosproject.fwd.ReactiveForwarding", settings);
        lab.Server.SetDemands(new([Lab.Captured.Flow(0, 2, port: 5000)]));

        var rules = await lab.ListAsync("flows/application/org.onosproject.fwd");

        var captured = Captured("get-flows-application-fwd-ipv4-ports")["flows"].AsArray();
        var capturedTypes = captured.Select(Types).ToArray();
        Assert.That(rules.Select(Types), Has.Exactly(3).Items.And.All.AnyOf(capturedTypes));
        Assert.That(Types(rules[0]), Does.EndWith("TCP_DST"));

        static string Types(JsonNode rule) =>
            string.Join(' ', rule["selector"]["criteria"].AsArray().Select(criterion => criterion.Text("type")));
    }

    [TestCase("POST", Batch, "post-flows-no-flows-key", 400)]
    [TestCase("POST", Batch, "post-flows-missing-priority", 400)]
    [TestCase("POST", Batch, "post-flows-missing-ispermanent", 400)]
    [TestCase("POST", Batch, "post-flows-missing-deviceid", 400)]
    [TestCase("POST", Batch, "post-flows-temporary-without-timeout", 400)]
    [TestCase("POST", Batch, "post-flows-priority-65536", 400)]
    [TestCase("POST", Batch, "post-flows-unknown-criterion", 400)]
    [TestCase("POST", Batch, "post-flows-bad-mac", 400)]
    [TestCase("POST", Batch, "post-flows-ip-without-prefix", 400)]
    [TestCase("POST", Batch, "post-flows-one-good-one-bad", 400)]
    [TestCase("POST", "flows/of:0000000000000005", "post-flow-device-mismatch", 400)]
    [TestCase("DELETE", "flows", "delete-flows-batch-key-id-instead-of-flowid", 404)]
    [TestCase("POST", Batch, "post-flows-as-viewer", 403, "guest:guest")]
    public async Task A_bad_write_gets_the_captured_error_and_changes_nothing(
        string method,
        string path,
        string capture,
        int status,
        string login = Lab.OnosLogin
    )
    {
        await using var lab = await Lab.StartAsync();
        var before = await lab.OnosAsync("GET", "flows");

        var answer = await lab.SendAsync(method, $"/onos/v1/{path}", login, Text($"{capture}.request.json"));

        var after = await lab.OnosAsync("GET", "flows");
        Assert.That(answer.Status, Is.EqualTo(status));
        Assert.That(JsonNode.DeepEquals(answer.Json, Captured($"{capture}.reply")), answer.Text);
        Assert.That(after.Text, Is.EqualTo(before.Text));
    }

    [TestCase("POST", Batch, "post-flows-truncated-json.request.txt", 400)]
    [TestCase("POST", Batch, "post-flows-bare-array.request.json", 500)]
    [TestCase("POST", Batch, "post-flows-wrong-content-type.request.json", 415, "text/plain")]
    [TestCase("POST", Batch, "post-flows-batch-empty.request.json", 200)]
    [TestCase("POST", Batch, "post-flows-missing-selector.request.json", 200)]
    [TestCase("POST", Batch, "post-flows-unknown-device.request.json", 200)]
    [TestCase("POST", "flows/of:0000000000000003", "post-flow-device.request.json", 201)]
    [TestCase("POST", "flows/of:0000000000000063", "post-flow-device-unknown-device.request.json", 201)]
    [TestCase("DELETE", "flows", "delete-flows-batch-no-flows-key.request.json", 500)]
    [TestCase("DELETE", "flows", "delete-flows-batch-hex-id.request.json", 204)]
    [TestCase("DELETE", "flows", "delete-flows-batch-numeric-id.request.json", 204)]
    [TestCase("DELETE", "flows", "delete-flows-batch-unknown-device.request.json", 204)]
    [TestCase("DELETE", "flows/of:0000000000000003/12345", null, 204)]
    [TestCase("DELETE", "flows/of:0000000000000063/12345", null, 404)]
    [TestCase("DELETE", "flows/of:0000000000000003/0xb000001bc161b0", null, 404)]
    [TestCase("DELETE", "flows/application/org.northboundte", null, 404)]
    public async Task A_write_gets_the_captured_status(
        string method,
        string path,
        string? request,
        int status,
        string mediaType = "application/json"
    )
    {
        await using var lab = await Lab.StartAsync();
        var body = request is null ? null : Text(request);

        var answer = await lab.SendAsync(method, $"/onos/v1/{path}", Lab.OnosLogin, body, mediaType);

        Assert.That(answer.Status, Is.EqualTo(status));
    }

    [Test]
    public async Task Every_recorded_rule_reads_back_in_the_spelling_and_state_that_ONOS_gave_it()
    {
        var recorded = Captured("record-roundtrip").AsObject();
        await using var lab = await Lab.StartAsync();
        await lab.OnosAsync("POST", $"groups/{Lab.Device(3)}", Text("post-group-select.request.json"));

        using var all = Assert.EnterMultipleScope();
        foreach (var (name, trial) in recorded)
        {
            await AssertTrialAsync(lab, name, trial);
        }
    }

    [Test]
    public async Task A_full_table_leaves_as_many_rules_pending_as_in_the_capture()
    {
        await using var lab = await Lab.StartAsync(new SandboxOptions { TableSize = 8 });

        await lab.OnosAsync("POST", Batch, Text("post-flows-table-full.request.json"));
        lab.Polls(3);

        var listed = await lab.ListAsync($"flows/{Lab.Device(3)}");
        var captured = Captured("get-flows-device-table-full")["flows"].AsArray();
        Assert.That(listed.Select(State), Is.EquivalentTo(captured.Select(State)));

        static string State(JsonNode rule) => rule.Text("state");
    }

    /// <summary>Posts a recorded rule, and holds the reply, the listing and the switch to the recording.</summary>
    private static async Task AssertTrialAsync(Lab lab, string name, JsonNode trial)
    {
        var posted = await PostAsync(lab, trial["posted"]);
        Assert.That(posted.Status, Is.EqualTo((int)trial["postStatus"]), name);
        if (posted.Status != 200)
        {
            Assert.That(posted.Json.Text("message"), Is.EqualTo(trial["postReply"].Text("message")), name);
            return;
        }

        lab.Polls(2);
        var id = posted.Json["flows"][0]["flowId"];
        var rules = await lab.ListAsync($"flows/{Lab.Device(3)}/{id}");
        var listed = rules.Single();
        foreach (var member in new[] { "state", "selector", "treatment", "tableId" })
        {
            var actual = listed[member];
            Assert.That(JsonNode.DeepEquals(actual, trial["get"][member]), $"{name}: {actual.ToJsonString()}");
        }

        var onSwitch = lab.Server.State().Tables[2].Count(entry => entry.Id == listed.Text("id"));
        Assert.That(onSwitch, Is.EqualTo(trial["switch"].AsArray().Count), name);

        var postedAgain = await PostAsync(lab, listed);
        Assert.That(postedAgain.Text, Is.EqualTo(posted.Text), name);
    }

    private static Task<Answer> PostAsync(Lab lab, JsonNode rule) =>
        lab.OnosAsync("POST", Batch, $$"""{"flows":[{{rule}}]}""");

    private static string Text(string file) => File.ReadAllText(PublicData.Path($"controllers/onos-captures/{file}"));

    private static JsonNode Captured(string name) => JsonNode.Parse(Text($"{name}.json"));
}
