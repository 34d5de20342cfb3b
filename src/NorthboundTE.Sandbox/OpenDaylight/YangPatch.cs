using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using NorthboundTE.Sandbox.Http;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>RFC 8072: several edits below the nodes, one node or one table, as one transaction.</summary>
internal static class YangPatch
{
    public static Reply Apply(ConfigStore config, string[] path, JsonNode? body, bool missingIs404)
    {
        var patch = body.Required("yang-patch");
        var patchId = patch.Required("patch-id").ToString();
        var edits = patch.Child("edit").Entries().Select(edit => Parse(path, edit)).ToArray();

        string? currentEditId = null;
        try
        {
            config.Transact(ApplyAll);
            return StatusReply(patchId, "ok", new JsonArray([null]), StatusCodes.Status200OK);
        }
        catch (RestconfException error)
        {
            var failedEdit = Container(("edit-id", currentEditId), ("errors", error.Errors()));
            var editStatus = Container(("edit", new JsonArray(failedEdit)));
            return StatusReply(patchId, "edit-status", editStatus, error.Status(missingIs404));
        }

        void ApplyAll(ConfigTransaction transaction)
        {
            foreach (var edit in edits)
            {
                currentEditId = edit.Id;
                Apply(edit, transaction.Edit(edit.Target.Node));
            }
        }
    }

    private static Reply StatusReply(string patchId, string outcome, JsonNode details, int status)
    {
        var patchStatus = Container(("patch-id", patchId), (outcome, details));
        return Reply.Json(Container(("ietf-yang-patch:yang-patch-status", patchStatus)), status);
    }

    private static Edit Parse(string[] path, JsonNode edit)
    {
        // OpenDaylight parses a value against the target that it has read so far.
        var beforeTarget = edit.Children().TakeWhile(child => child.Name != "target");
        if (beforeTarget.Any(child => child.Name == "value"))
        {
            throw RestconfException.Malformed("value comes before target");
        }

        var segments = edit.Required("target").ToString().Split('/', StringSplitOptions.RemoveEmptyEntries);
        var relativePath = DataPath.OfRfc8040(segments);
        if (path is ["nodes", "node", _] && relativePath is ["group", ..])
        {
            // OpenDaylight finds a group only by a target that starts at its node.
            throw RestconfException.DataMissing();
        }

        var id = edit.Required("edit-id").ToString();
        var operation = edit.Required("operation").ToString();
        var target = ConfigScope.Of([.. path, .. relativePath]);
        return new Edit(id, operation, target, edit.Child("value"));
    }

    private static void Apply(Edit edit, ConfigEdit node)
    {
        switch (edit.Operation)
        {
            case "create":
                node.Create(edit.Target, edit.Value);
                break;
            case "replace":
                node.Replace(edit.Target, edit.Value);
                break;
            case "remove":
                node.Remove(edit.Target);
                break;
            case "delete":
                node.Delete(edit.Target);
                break;
            default:
                throw RestconfException.NotSupported($"the operation {edit.Operation}");
        }
    }

    private sealed record Edit(string Id, string Operation, ConfigScope Target, JsonNode? Value);
}
