using System.Text.Json.Nodes;
using NorthboundTE.Sandbox.Http;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>RFC 8072: several edits below one node or table, as one transaction.</summary>
internal static class YangPatch
{
    private const string Status = "ietf-yang-patch:yang-patch-status";

    public static Reply Apply(ConfigStore config, string[] path, JsonNode? body, bool missingIs404)
    {
        var patch = body.Required("yang-patch");
        var patchId = patch.Required("patch-id").ToString();
        var edits = patch.Child("edit").Entries().Select(edit => Parse(path, edit)).ToArray();
        string? current = null;
        try
        {
            config.Transact(ConfigScope.Of(path), transaction => Array.ForEach(edits, edit =>
                {
                    current = edit.Id;
                    Apply(edit, transaction);
                }));
            return Reply.Json(Container((Status, Container(("patch-id", patchId), ("ok", new JsonArray([null]))))));
        }
        catch (RestconfException error)
        {
            var failed = Container(
                ("edit", new JsonArray(Container(("edit-id", current), ("errors", error.Errors()))))
            );
            return Reply.Json(
                Container((Status, Container(("patch-id", patchId), ("edit-status", failed)))),
                error.Status(missingIs404)
            );
        }
    }

    private static Edit Parse(string[] path, JsonNode edit)
    {
        // OpenDaylight parses a value against the target that it has read so far.
        if (edit.Children().TakeWhile(child => child.Name != "target").Any(child => child.Name == "value"))
        {
            throw RestconfException.Malformed("value comes before target");
        }

        var target = DataPath.OfRfc8040(
            edit.Required("target").ToString().Split('/', StringSplitOptions.RemoveEmptyEntries)
        );
        return new Edit(
            edit.Required("edit-id").ToString(),
            edit.Required("operation").ToString(),
            ConfigScope.Of([.. path, .. target]),
            edit.Child("value")
        );
    }

    private static void Apply(Edit edit, ConfigEdit transaction) =>
        _ = edit.Operation switch
        {
            "replace" => transaction.Replace(edit.Target, edit.Value),
            "create" => transaction.Replace(edit.Target, edit.Value) ? throw RestconfException.DataExists() : false,
            "remove" or "delete" => transaction.Delete(edit.Target, mustExist: edit.Operation == "delete"),
            _ => throw RestconfException.NotSupported($"the operation {edit.Operation}"),
        };

    private sealed record Edit(string Id, string Operation, ConfigScope Target, JsonNode? Value);
}
