using System.Net;
using System.Text.Json;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Writes rules in batches, which shrink to what a proxy in front of ONOS lets through.</summary>
internal sealed class OnosFlowWriter(Cluster cluster)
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
        var deletes = writes.Where(write => write is { Rule: null, Listed.Id: not null }).ToList();
        _idsPerDelete = await SendAsync(deletes, _idsPerDelete, Delete, cancellation);

        var posts = writes.Where(write => write.Rule is not null).ToList();
        _rulesPerPost = await SendAsync(posts, _rulesPerPost, Post, cancellation);
    }

    private static Request<IOnosApi> Delete(List<RuleWrite> batch) =>
        (api, token) => api.DeleteFlows(Flows(batch, WriteId), token);

    private static Request<IOnosApi> Post(List<RuleWrite> batch) =>
        (api, token) => api.PostFlows(Apps.Ours, Flows(batch, WriteRule), token);

    private static HttpContent Flows(List<RuleWrite> batch, Action<Utf8JsonWriter, RuleWrite> writeMembers) =>
        JsonBody.Of(json =>
        {
            json.WriteStartObject();
            json.WriteStartArray("flows");
            foreach (var write in batch)
            {
                json.WriteStartObject();
                json.WriteString("deviceId", write.SwitchId);
                writeMembers(json, write);
                json.WriteEndObject();
            }

            json.WriteEndArray();
            json.WriteEndObject();
        });

    private static void WriteId(Utf8JsonWriter json, RuleWrite write) => json.WriteString("flowId", write.Listed!.Id);

    private static void WriteRule(Utf8JsonWriter json, RuleWrite write)
    {
        json.WriteNumber("priority", write.Rule!.Priority);
        json.WriteBoolean("isPermanent", true);
        OnosCriteria.Write(json, write.Rule.Match);
        OnosInstructions.Write(json, write.Rule.Treatment);
    }

    /// <summary>Returns the batch size to go on with.</summary>
    private async Task<int> SendAsync(
        List<RuleWrite> writes,
        int batchSize,
        Func<List<RuleWrite>, Request<IOnosApi>> requestFor,
        CancellationToken cancellation
    )
    {
        var sent = 0;
        while (sent < writes.Count)
        {
            var batch = writes.GetRange(sent, Math.Min(batchSize, writes.Count - sent));
            try
            {
                await cluster.SendAsync(requestFor(batch), cancellation);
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
}
