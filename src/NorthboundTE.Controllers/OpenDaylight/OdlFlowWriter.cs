using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Writes rules to the config store: a switch's at once by YANG-Patch where the controller has it, else one by one.</summary>
internal sealed class OdlFlowWriter(Cluster cluster, Restconf restconf)
{
    private const int EditsPerPatch = 1000;

    private bool _canPatch = restconf.Root is not null;

    public async Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation)
    {
        // OpenDaylight tells a switch only of changes to the store. So every write bears a new name, or a rule that was once
        // refused would never be sent again; and a rule that is only on the switch is stored first, so that there is one to delete.
        var name = $"nbte {cluster.Time.GetUtcNow():O}";
        Edit Put(RuleWrite write, Rule rule) => new(write.SwitchId, write.Listed?.Id ?? IdOf(rule), rule, name);

        var removals = writes.Where(write => write is { Rule: null, Listed: not null }).Select(write => (write.Listed!.Id, Edit: Put(write, write.Listed.Rule))).ToList();
        await SendAsync(removals.Where(removal => removal.Id is null).Select(removal => removal.Edit), cancellation);
        await SendAsync(removals.Select(removal => removal.Edit with { Rule = null }), cancellation);
        await SendAsync(writes.Where(write => write.Rule is not null).Select(write => Put(write, write.Rule!)), cancellation);
    }

    /// <summary>The same for the same priority and match, so that writing a rule again replaces it.</summary>
    private static string IdOf(Rule rule)
    {
        var key = Encoding.UTF8.GetBytes($"{rule.Priority} {OdlMatches.Write(rule.Match).ToJsonString()}");
        return $"nbte-{rule.Priority}-{Convert.ToHexStringLower(SHA256.HashData(key), 0, 12)}";
    }

    private async Task SendAsync(IEnumerable<Edit> edits, CancellationToken cancellation)
    {
        var limits = new ParallelOptions { MaxDegreeOfParallelism = OdlController.RequestsAtOnce, CancellationToken = cancellation };
        var batches = edits.GroupBy(edit => edit.Node).SelectMany(node => node.Chunk(_canPatch ? EditsPerPatch : 1));
        await Parallel.ForEachAsync(batches, limits, async (batch, token) =>
        {
            if (!_canPatch || !await TryPatchAsync(batch, token))
            {
                foreach (var edit in batch)
                {
                    await SendAloneAsync(edit, token);
                }
            }
        });
    }

    private async Task<bool> TryPatchAsync(Edit[] batch, CancellationToken cancellation)
    {
        var node = batch[0].Node;
        try
        {
            var accepted = await cluster.ReadAsync<IOdlApi, bool>(
                (api, token) => api.PatchTable(restconf.Root!, node, PatchBody(batch), token),
                CallKind.Write,
                reply => reply.ReadWhole(status => status.Get("yang-patch-status").Find("ok") is not null),
                cancellation);
            return accepted ? true : throw new InputException($"OpenDaylight did not accept the changes for {node}.");
        }
        catch (RejectionException rejection) when (rejection.Status
            is HttpStatusCode.UnsupportedMediaType or HttpStatusCode.NotAcceptable or HttpStatusCode.MethodNotAllowed or HttpStatusCode.NotImplemented)
        {
            return _canPatch = false;
        }
        catch (RejectionException rejection) when (rejection.IsAbsence)
        {
            // There is no table to patch until a PUT has made it.
            return false;
        }
    }

    private async Task SendAloneAsync(Edit edit, CancellationToken cancellation)
    {
        try
        {
            var request = edit.Rule is null
                ? restconf.DeleteFlow(edit.Node, edit.Id)
                : restconf.PutFlow(edit.Node, edit.Id, () => JsonBody.Of(json => Flow(edit, edit.Rule).WriteTo(json)));
            await cluster.SendAsync(request, cancellation);
        }
        catch (RejectionException rejection) when (rejection.IsAbsence && edit.Rule is null)
        {
            // Already gone, as when the reply to our first try was lost.
        }
    }

    private static HttpContent PatchBody(Edit[] batch)
    {
        // "remove", unlike "delete", does not mind an absent rule. The parser needs the target before the value.
        var edits = batch.Select((edit, index) =>
        {
            var item = new JsonObject
            {
                ["edit-id"] = index.ToString(CultureInfo.InvariantCulture),
                ["operation"] = edit.Rule is null ? "remove" : "replace",
                ["target"] = $"/flow={Uri.EscapeDataString(edit.Id)}",
            };
            if (edit.Rule is not null)
            {
                item["value"] = Flow(edit, edit.Rule);
            }

            return item;
        });
        var patch = new JsonObject { ["ietf-yang-patch:yang-patch"] = new JsonObject { ["patch-id"] = batch[0].Name, ["edit"] = new JsonArray([.. edits]) } };
        return JsonBody.Of(json => patch.WriteTo(json), "application/yang-patch+json");
    }

    // Cookie and timeouts never vary: a change to either would be made as a delete and then an add, with a gap between.
    private static JsonObject Flow(Edit edit, Rule rule) => new()
    {
        ["flow-node-inventory:flow"] = new JsonArray(new JsonObject
        {
            ["id"] = edit.Id,
            ["flow-name"] = edit.Name,
            ["table_id"] = 0,
            ["priority"] = rule.Priority,
            ["cookie"] = OdlCookies.Ours.ToString(CultureInfo.InvariantCulture),
            ["idle-timeout"] = 0,
            ["hard-timeout"] = 0,
            ["match"] = OdlMatches.Write(rule.Match),
            ["instructions"] = OdlActions.Write(rule.Treatment),
        }),
    };

    /// <summary>Stores <paramref name="Rule"/> under an id or, with no rule, removes what is there.</summary>
    private sealed record Edit(string Node, string Id, Rule? Rule, string Name);
}
