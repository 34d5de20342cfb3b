using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>The <c>flows</c> resource. A success says that a request was understood, and no more.</summary>
internal sealed class OnosFlows(Controller controller)
{
    private const string DefaultApp = "org.onosproject.rest";

    private IEnumerable<int> Switches => Enumerable.Range(0, controller.Network.Switches.Count);

    public Reply List(Func<Listing, bool> wanted) => List(Switches, wanted);

    public Reply ListOfApp(string app)
    {
        RequireRegistered(app);
        return List(listing => listing.Rule.App == app);
    }

    public Reply ListOfDevice(string device, string? id)
    {
        long? number = id is null ? null : IdInPath(id);
        return List([SwitchWithRules(device)], listing => number is null || listing.Rule.Id == number);
    }

    public Reply AddBatch(JsonObject body, string? app)
    {
        // One rule that cannot be decoded rejects them all.
        var flows = body["flows"]?.AsArray() ?? throw OnosException.BadRequest("Flows array was not specified");
        var ids = Add([.. flows.Select(flow => FlowCodec.Decode(flow.Members()))], app);
        return Reply.Of(new { flows = ids.Select(rule => new { deviceId = rule.Device, flowId = $"{rule.Id}" }) });
    }

    public Reply AddOne(string device, JsonObject body, string? app, string origin)
    {
        body["deviceId"] ??= device;
        if (body.Text("deviceId") != device)
        {
            throw OnosException.BadRequest("Invalid deviceId in flow creation request");
        }

        var id = Add([FlowCodec.Decode(body)], app)[0].Id;
        return new Reply(Status201Created)
        {
            Location =
                $"{origin}/onos/v1/flows/{Uri.EscapeDataString(device).Replace("%3A", ":", StringComparison.Ordinal)}/{id}",
        };
    }

    public Reply RemoveBatch(JsonObject body)
    {
        var flows = body["flows"]?.AsArray()
            ?? throw new OnosException(Status500InternalServerError, "\"jsonFlows\" is null");
        var ids = flows
            .Select(flow => flow.Members())
            .ToLookup(
                flow => flow["deviceId"]?.ToString() ?? throw OnosException.NoSuchDevice(),
                flow =>
                    flow["flowId"] is null ? throw OnosException.NotFound("Flow is not found") : flow.Number("flowId")
            );
        foreach (var ofDevice in ids)
        {
            if (controller.Names.FindOnosId(ofDevice.Key) is { } @switch)
            {
                var doomed = ofDevice.ToHashSet();
                Remove([@switch], rule => doomed.Contains(rule.Id));
            }
        }

        return new Reply(Status204NoContent);
    }

    public Reply RemoveOne(string device, string id)
    {
        var number = IdInPath(id);
        return Remove([SwitchWithRules(device)], rule => rule.Id == number);
    }

    public Reply RemoveOfApp(string app)
    {
        RequireRegistered(app);
        return Remove(Switches, rule => rule.App == app);
    }

    private static long IdInPath(string id) =>
        long.TryParse(id, NumberStyles.AllowLeadingSign, null, out var number)
            ? number
            : throw OnosException.NotFound("Unable to extract parameter flowId");

    private Reply List(IEnumerable<int> switches, Func<Listing, bool> wanted) => new(Status200OK, writer =>
        {
            writer.WriteStartObject();
            writer.WriteStartArray("flows");
            foreach (var @switch in switches)
            {
                foreach (var listing in controller.RulesOf(@switch).Where(wanted))
                {
                    var listed = listing with { Rule = controller.AsListed(listing.Rule) };
                    FlowCodec.Write(writer, controller.Names.OnosId(@switch), listed);
                }
            }

            writer.WriteEndArray();
            writer.WriteEndObject();
        });

    /// <summary>A rule for an unknown switch gets an id like any other, and is thrown away.</summary>
    private List<(string Device, long Id)> Add(PostedFlow[] flows, string? appInQuery)
    {
        var ids = new List<(string, long)>();
        var rules = new List<(int Switch, AppRule Rule)>();
        foreach (var flow in flows)
        {
            var app = appInQuery ?? flow.App ?? DefaultApp;
            if (controller.Names.FindOnosId(flow.Device) is not { } @switch)
            {
                ids.Add((flow.Device, controller.RuleId(app, flow.Device, new Slot(flow.Table, flow.Rule.Key))));
                continue;
            }

            var rule = controller.NewRule(@switch, flow.Rule, app, flow.Table) with
            {
                IdleTimeout = flow.IdleTimeout,
                Flaw = flow.Flaw,
                OnosSpelling = flow.Spelling,
            };
            rules.Add((@switch, rule));
            ids.Add((flow.Device, rule.Id));
        }

        foreach (var batch in rules.GroupBy(rule => rule.Switch, rule => rule.Rule))
        {
            controller.Add(batch.Key, [.. batch]);
        }

        return ids;
    }

    private Reply Remove(IEnumerable<int> switches, Func<AppRule, bool> doomed)
    {
        foreach (var @switch in switches)
        {
            controller.Remove(
                @switch,
                [.. controller.RulesOf(@switch).Select(listing => listing.Rule).Where(doomed).Select(rule => rule.Slot)]
            );
        }

        return new Reply(Status204NoContent);
    }

    /// <summary>ONOS answers for a switch with no rules as for one that it has never heard of.</summary>
    private int SwitchWithRules(string device) =>
        controller.Names.FindOnosId(device) is { } @switch && controller.RulesOf(@switch).Length > 0
            ? @switch
            : throw OnosException.NoSuchDevice();

    private void RequireRegistered(string app)
    {
        if (!controller.AppNumbers().ContainsKey(app))
        {
            throw OnosException.NotFound("Application Id is not found");
        }
    }
}
