using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>The <c>flows</c> resource. A success says that a request was understood, and no more.</summary>
internal sealed class OnosFlows(Controller controller)
{
    public Reply List(Func<Listing, bool> predicate) => List(controller.Switches, predicate);

    public Reply ListOfApp(string app)
    {
        RequireRegistered(app);
        return List(listing => listing.Rule.App == app);
    }

    public Reply ListOfDevice(string device, string? id)
    {
        long? ruleId = id is null ? null : ParseId(id);
        var @switch = SwitchWithRules(device);
        return List([@switch], listing => ruleId is null || listing.Rule.Id == ruleId);
    }

    public Reply AddBatch(JsonObject body, string? app)
    {
        var items = body["flows"]?.AsArray() ?? throw OnosException.BadRequest("Flows array was not specified");

        // One rule that cannot be decoded rejects them all.
        var posted = items.Select(item => FlowDecoder.Decode(item.Members())).ToArray();
        var ids = Add(posted, app);

        var flows = posted.Zip(ids, (flow, id) => new { deviceId = flow.Device, flowId = $"{id}" });
        return Reply.Of(new { flows });
    }

    public Reply AddOne(string device, JsonObject body, string? app, string origin)
    {
        body["deviceId"] ??= device;
        if (body.Text("deviceId") != device)
        {
            throw OnosException.BadRequest("Invalid deviceId in flow creation request");
        }

        var ids = Add([FlowDecoder.Decode(body)], app);
        var deviceSegment = OnosJson.PathSegment(device);
        return new Reply(Status201Created) { Location = $"{origin}/onos/v1/flows/{deviceSegment}/{ids[0]}" };
    }

    public Reply RemoveBatch(JsonObject body)
    {
        var items = body["flows"]?.AsArray();
        if (items is null)
        {
            throw new OnosException(Status500InternalServerError, "\"jsonFlows\" is null");
        }

        var idsByDevice = items.Select(item => item.Members()).ToLookup(DeviceOf, FlowIdOf);
        foreach (var idsOfDevice in idsByDevice)
        {
            if (controller.Names.FindOnosId(idsOfDevice.Key) is { } @switch)
            {
                var ids = idsOfDevice.ToHashSet();
                Remove(@switch, rule => ids.Contains(rule.Id));
            }
        }

        return new Reply(Status204NoContent);
    }

    public Reply RemoveOne(string device, string id)
    {
        var ruleId = ParseId(id);
        Remove(SwitchWithRules(device), rule => rule.Id == ruleId);
        return new Reply(Status204NoContent);
    }

    public Reply RemoveOfApp(string app)
    {
        RequireRegistered(app);
        foreach (var @switch in controller.Switches)
        {
            Remove(@switch, rule => rule.App == app);
        }

        return new Reply(Status204NoContent);
    }

    private static long ParseId(string id) =>
        long.TryParse(id, NumberStyles.AllowLeadingSign, null, out var number)
            ? number
            : throw OnosException.NotFound("Unable to extract parameter flowId");

    private static string DeviceOf(JsonObject flow) =>
        flow["deviceId"]?.ToString() ?? throw OnosException.NoSuchDevice();

    private static long FlowIdOf(JsonObject flow) =>
        flow["flowId"] is null ? throw OnosException.NotFound("Flow is not found") : flow.Number("flowId");

    private Reply List(IEnumerable<int> switches, Func<Listing, bool> predicate) =>
        new(Status200OK, writer => WriteList(writer, switches, predicate));

    private void WriteList(Utf8JsonWriter writer, IEnumerable<int> switches, Func<Listing, bool> predicate)
    {
        writer.WriteStartObject();
        writer.WriteStartArray("flows");
        foreach (var @switch in switches)
        {
            var device = controller.Names.OnosId(@switch);
            foreach (var listing in controller.ListingsOf(@switch).Where(predicate))
            {
                var listed = listing with { Rule = controller.AsListed(listing.Rule) };
                FlowEncoder.Write(writer, device, listed);
            }
        }

        writer.WriteEndArray();
        writer.WriteEndObject();
    }

    /// <summary>
    /// Returns each rule's id. A rule for an unknown switch gets an id like any other, and is thrown away.
    /// </summary>
    private List<long> Add(PostedFlow[] flows, string? appInQuery)
    {
        var ids = new List<long>();
        var additions = new List<(int Switch, AppRule Rule)>();
        foreach (var flow in flows)
        {
            var app = appInQuery ?? flow.App ?? AppNames.OnosRest;
            if (controller.Names.FindOnosId(flow.Device) is { } @switch)
            {
                var rule = NewRule(@switch, flow, app);
                additions.Add((@switch, rule));
                ids.Add(rule.Id);
            }
            else
            {
                var key = new EntryKey(flow.Table, flow.Rule.Key);
                ids.Add(controller.RuleId(app, flow.Device, key));
            }
        }

        foreach (var batch in additions.GroupBy(addition => addition.Switch, addition => addition.Rule))
        {
            controller.Add(batch.Key, [.. batch]);
        }

        return ids;
    }

    private AppRule NewRule(int @switch, PostedFlow flow, string app)
    {
        var rule = controller.NewRule(@switch, flow.Rule, app, flow.Table);
        return rule with { IdleTimeout = flow.IdleTimeout, Flaw = flow.Flaw, OnosSpelling = flow.Spelling };
    }

    private void Remove(int @switch, Func<AppRule, bool> predicate)
    {
        var keys = controller.RulesOf(@switch).Where(predicate).Select(rule => rule.Key);
        controller.Remove(@switch, [.. keys]);
    }

    /// <summary>ONOS answers for a switch with no rules as for one that it has never heard of.</summary>
    private int SwitchWithRules(string device)
    {
        if (controller.Names.FindOnosId(device) is not { } @switch || controller.ListingsOf(@switch).Length == 0)
        {
            throw OnosException.NoSuchDevice();
        }

        return @switch;
    }

    private void RequireRegistered(string app)
    {
        if (!controller.AppNumbers().ContainsKey(app))
        {
            throw OnosException.NotFound("Application Id is not found");
        }
    }
}
