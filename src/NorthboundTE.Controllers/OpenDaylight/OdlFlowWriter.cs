using System.Net;
using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>
/// Writes rules to the config store: many at once by YANG-Patch where the controller has it, else one by one.
/// </summary>
internal sealed class OdlFlowWriter(Cluster cluster, Restconf restconf)
{
    /// <summary>From netconf 8, the server on port 8182 takes no longer request, and has no setting for it.</summary>
    private const int MostPatchBytes = 16 * 1024;

    private bool _canPatch = restconf.Root is not null;
    private int _patchBytes = MostPatchBytes;

    private enum PatchResult
    {
        Accepted,
        TooLarge,

        /// <summary>There is no table to patch until a PUT has made it.</summary>
        NoTable,

        /// <summary>
        /// Releases differ in the media type, the form of a target and the status with which they say so.
        /// </summary>
        TurnedDown,
    }

    /// <summary>False for a rule that was read with criteria or actions that we do not model.</summary>
    public static bool CanWrite(Rule rule) =>
        OdlMatches.CanWrite(rule.Match) && !rule.Treatment.Actions.Any(action => action is OpaqueAction);

    public async Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation)
    {
        // OpenDaylight tells a switch only of changes to the store. So every write bears a new name, or a rule that was once
        // refused would never be sent again; and a rule that is only on the switch is stored first, so that there is one to delete.
        var name = $"nbte {cluster.Time.GetUtcNow():O}";
        OdlEdit Put(RuleWrite write, Rule rule) => new(write.SwitchId, write.Listed?.Id ?? IdOf(rule), rule, name);

        var removals = writes
            .Where(IsPossibleRemoval)
            .Select(write => (write.Listed!.Id, Edit: Put(write, write.Listed.Rule)))
            .ToList();
        await SendAsync(removals.Where(removal => removal.Id is null).Select(removal => removal.Edit), cancellation);
        await SendAsync(removals.Select(removal => removal.Edit with { Rule = null }), cancellation);

        // An undo may ask for a rule that we cannot spell. It is then never confirmed, and the apply says so.
        var puts = writes.Where(write => write.Rule is not null && CanWrite(write.Rule));
        await SendAsync(puts.Select(write => Put(write, write.Rule!)), cancellation);
    }

    private static bool IsPossibleRemoval(RuleWrite write) =>
        write is { Rule: null, Listed: { } listed } && (listed.Id is not null || CanWrite(listed.Rule));

    /// <summary>The same for the same priority and match, so that writing a rule again replaces it.</summary>
    private static string IdOf(Rule rule)
    {
        var key = Encoding.UTF8.GetBytes($"{rule.Priority} {OdlMatches.Write(rule.Match).ToJsonString()}");
        return $"nbte-{rule.Priority}-{Convert.ToHexStringLower(SHA256.HashData(key), 0, 12)}";
    }

    private async Task SendAsync(IEnumerable<OdlEdit> edits, CancellationToken cancellation)
    {
        var limits = new ParallelOptions
        {
            MaxDegreeOfParallelism = OdlController.RequestsAtOnce,
            CancellationToken = cancellation,
        };
        var batches = edits.GroupBy(edit => edit.Node).SelectMany(Batches);
        await Parallel.ForEachAsync(batches, limits, async (batch, token) => await SendBatchAsync(batch, token));
    }

    /// <summary>Cuts one switch's edits into patches that fit, or into single edits if there is no patching.</summary>
    private IEnumerable<OdlPatch> Batches(IEnumerable<OdlEdit> edits)
    {
        var batch = new OdlPatch();
        foreach (var edit in edits)
        {
            var item = _canPatch ? OdlPatch.ItemOf(edit) : "";
            if (batch.Edits.Count > 0 && (!_canPatch || batch.Bytes + item.Length > _patchBytes))
            {
                yield return batch;
                batch = new OdlPatch();
            }

            batch.Add(edit, item);
        }

        yield return batch;
    }

    private async Task SendBatchAsync(OdlPatch batch, CancellationToken cancellation)
    {
        var result = _canPatch ? await PatchAsync(batch, cancellation) : PatchResult.TurnedDown;
        if (result == PatchResult.Accepted)
        {
            return;
        }

        if (result == PatchResult.TooLarge && batch.Edits.Count > 1)
        {
            _patchBytes = Math.Min(_patchBytes, batch.Bytes / 2);
            foreach (var part in Batches(batch.Edits))
            {
                await SendBatchAsync(part, cancellation);
            }

            return;
        }

        foreach (var edit in batch.Edits)
        {
            await SendAloneAsync(edit, cancellation);
        }

        // Only now is it known that the patch was at fault, and not the rules in it.
        if (result != PatchResult.NoTable)
        {
            _canPatch = false;
        }
    }

    private async Task<PatchResult> PatchAsync(OdlPatch batch, CancellationToken cancellation)
    {
        try
        {
            var accepted = await cluster.ReadAsync<IOdlApi, bool>(
                (api, token) => api.PatchTable(restconf.Root!, batch.Edits[0].Node, batch.Body(), token),
                CallKind.Write | CallKind.HasFallback,
                SaysOk,
                cancellation
            );
            return accepted ? PatchResult.Accepted : PatchResult.TurnedDown;
        }
        catch (RejectionException rejection) when (rejection.Status == HttpStatusCode.RequestEntityTooLarge)
        {
            return PatchResult.TooLarge;
        }
        catch (RejectionException rejection) when (rejection.IsAbsence)
        {
            return PatchResult.NoTable;
        }
        catch (RejectionException rejection) when (MayYieldToPut(rejection))
        {
            return PatchResult.TurnedDown;
        }
    }

    private async Task SendAloneAsync(OdlEdit edit, CancellationToken cancellation)
    {
        try
        {
            var request = edit.Rule is null
                ? restconf.DeleteFlow(edit.Node, edit.Id)
                : restconf.PutFlow(edit.Node, edit.Id, () => JsonBody.Of(json => edit.Flow(edit.Rule).WriteTo(json)));
            await cluster.SendAsync(request, cancellation);
        }
        catch (RejectionException rejection) when (rejection.IsAbsence && edit.Rule is null)
        {
            // Already gone, as when the reply to our first try was lost.
        }
    }

    /// <summary>A parser that fails on a patch may answer 500. An outage or a denial would meet a PUT too.</summary>
    private static bool MayYieldToPut(RejectionException rejection) =>
        rejection.Status == HttpStatusCode.InternalServerError || !(rejection.MayPass || rejection.IsDenial);

    private static bool SaysOk(JsonSource reply)
    {
        try
        {
            return reply.ReadWhole(status => status.Find("yang-patch-status")?.Find("ok") is not null);
        }
        catch (InputException)
        {
            // No status, so the request may not have been taken for a patch at all.
            return false;
        }
    }
}
