using System.Net;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Onos.Wire;
using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Writes rules in batches, which shrink to what a proxy in front of ONOS lets through.</summary>
internal sealed class OnosFlowWriter(ApiClient<IOnosApi> client)
{
    /// <summary>
    /// Any burst pauses a switch's polling for the same 20 s or so, so a few large batches beat many small ones.
    /// </summary>
    private const int RulesPerPost = 5000;

    /// <summary>ONOS scans the switch's table for each id before it replies.</summary>
    private const int IdsPerDelete = 1000;

    private int _rulesPerPost = RulesPerPost;
    private int _idsPerDelete = IdsPerDelete;

    /// <summary>
    /// Deletes go first: they make room, and cannot then take a new rule that happens to get the same id.
    /// </summary>
    public async Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation)
    {
        var deletes = new List<OnosFlowId>();
        var posts = new List<OnosFlow>();
        foreach (var write in writes)
        {
            if (write.Rule is { } rule)
            {
                posts.Add(OnosConverter.ToWire(write.SwitchId, rule));
            }
            else if (write.Listed?.Id is { } id)
            {
                deletes.Add(new OnosFlowId(write.SwitchId, id));
            }
        }

        _idsPerDelete = await SendAsync(deletes, _idsPerDelete, DeleteAsync, cancellation);
        _rulesPerPost = await SendAsync(posts, _rulesPerPost, PostAsync, cancellation);
    }

    /// <summary>Returns the batch size to go on with.</summary>
    private static async Task<int> SendAsync<T>(
        List<T> writes,
        int batchSize,
        Func<List<T>, CancellationToken, Task> sendBatch,
        CancellationToken cancellation
    )
    {
        var sent = 0;
        while (sent < writes.Count)
        {
            var batch = writes.GetRange(sent, Math.Min(batchSize, writes.Count - sent));
            try
            {
                await sendBatch(batch, cancellation);
                sent += batch.Count;
            }
            catch (RejectionException rejection)
                when (rejection.Status == HttpStatusCode.RequestEntityTooLarge && batch.Count > 1)
            {
                batchSize = batch.Count / 2;
            }
        }

        return batchSize;
    }

    private Task DeleteAsync(List<OnosFlowId> ids, CancellationToken cancellation) =>
        client.SendAsync((api, token) => api.DeleteFlows(new OnosFlowIdBatch(ids), token), cancellation);

    private Task PostAsync(List<OnosFlow> flows, CancellationToken cancellation) =>
        client.SendAsync((api, token) => api.PostFlows(Apps.Ours, new OnosFlowBatch(flows), token), cancellation);
}
