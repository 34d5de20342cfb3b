using System.Net;
using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>
/// Writes rules to the config store: many at once by YANG-Patch where the controller has it, else one by one.
/// </summary>
internal sealed class OdlFlowWriter(ApiClient<IOdlApi> client, Restconf restconf)
{
    /// <summary>From netconf 8, the server on port 8182 takes no longer request, and has no setting for it.</summary>
    private const int MostPatchBytes = 16 * 1024;

    /// <summary>With 96 bits of the hash, no two rules of a switch will ever share an id.</summary>
    private const int IdHashBytes = 12;

    private bool _canPatch = restconf.HasPatch;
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
        // OpenDaylight tells a switch only of changes to the store. So every write bears a new name, or a rule that
        // was once refused would never be sent again.
        var name = $"nbte {client.Cluster.Time.GetUtcNow():O}";
        var storesBeforeRemoval = new List<OdlEdit>();
        var removals = new List<OdlEdit>();
        var puts = new List<OdlEdit>();
        foreach (var write in writes)
        {
            // An undo may ask for a rule that we cannot spell. It is then never confirmed, and the apply says so.
            switch (write)
            {
                case { Rule: { } rule } when CanWrite(rule):
                    puts.Add(new OdlEdit(write.SwitchId, write.Listed?.Id ?? IdOf(rule), rule, name));
                    break;
                case { Rule: null, Listed.Id: { } id }:
                    removals.Add(new OdlEdit(write.SwitchId, id, Rule: null, name));
                    break;
                case { Rule: null, Listed.Rule: { } unstored } when CanWrite(unstored):
                    // A rule that is only on the switch is stored first, so that there is one to delete.
                    var store = new OdlEdit(write.SwitchId, IdOf(unstored), unstored, name);
                    storesBeforeRemoval.Add(store);
                    removals.Add(store with { Rule = null });
                    break;
            }
        }

        await SendAsync(storesBeforeRemoval, cancellation);
        await SendAsync(removals, cancellation);
        await SendAsync(puts, cancellation);
    }

    /// <summary>The same for the same priority and match, so that writing a rule again replaces it.</summary>
    private static string IdOf(Rule rule)
    {
        var priority = Encoding.UTF8.GetBytes($"{rule.Priority} ");
        var match = OdlJson.Format.Write(OdlMatches.Write(rule.Match));
        var hash = SHA256.HashData([.. priority, .. match]);
        return $"nbte-{rule.Priority}-{Convert.ToHexStringLower(hash, 0, IdHashBytes)}";
    }

    /// <summary>A parser that fails on a patch may answer 500. An outage or a denial would meet a PUT too.</summary>
    private static bool MayYieldToPut(RejectionException rejection) =>
        rejection.Status == HttpStatusCode.InternalServerError || !(rejection.IsTransient || rejection.IsDenial);

    private Task SendAsync(List<OdlEdit> edits, CancellationToken cancellation)
    {
        var batches = edits.GroupBy(edit => edit.Node).SelectMany(Batches);
        return ParallelRequests.ForEachAsync(batches, SendBatchAsync, cancellation);
    }

    /// <summary>Cuts one switch's edits into patches that fit, or into single edits if there is no patching.</summary>
    private IEnumerable<OdlBatch> Batches(IEnumerable<OdlEdit> edits)
    {
        var batch = new OdlBatch();
        foreach (var edit in edits)
        {
            var size = _canPatch ? OdlBatch.SizeOf(edit) : 0;
            var fits = _canPatch && batch.Bytes + size <= _patchBytes;
            if (batch.Edits.Count > 0 && !fits)
            {
                yield return batch;
                batch = new OdlBatch();
            }

            batch.Add(edit, size);
        }

        yield return batch;
    }

    private async ValueTask SendBatchAsync(OdlBatch batch, CancellationToken cancellation)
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

    private async Task<PatchResult> PatchAsync(OdlBatch batch, CancellationToken cancellation)
    {
        var request = restconf.PatchTable(batch.Edits[0].Node, batch.ToPatch());
        try
        {
            var reply = await client.CallAsync(request, CallKind.Write | CallKind.HasFallback, cancellation);
            return reply.YangPatchStatus?.Ok is null ? PatchResult.TurnedDown : PatchResult.Accepted;
        }
        catch (UnreadableReplyException)
        {
            // No status, so the request may not have been taken for a patch at all.
            return PatchResult.TurnedDown;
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
        if (edit.Rule is not null)
        {
            var flow = OdlConverter.ToWire(edit.Id, edit.Name, edit.Rule);
            await client.SendAsync(restconf.PutFlow(edit.Node, edit.Id, flow), cancellation);
            return;
        }

        try
        {
            await client.SendAsync(restconf.DeleteFlow(edit.Node, edit.Id), cancellation);
        }
        catch (RejectionException rejection) when (rejection.IsAbsence)
        {
            // Already gone, as when the reply to our first try was lost.
        }
    }
}
