using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>
/// Saves replies as they came. They take their names only once all have arrived, so a failure leaves no mix of old
/// and new.
/// </summary>
internal sealed class ReplySaver<TApi>(ApiClient<TApi> client, string folder)
    where TApi : class
{
    public async Task SaveAsync(IReadOnlyList<ReplyToSave<TApi>> replies, CancellationToken cancellation)
    {
        SnapshotFolder.Guard(folder, () => Directory.CreateDirectory(folder));
        try
        {
            foreach (var reply in replies)
            {
                await SaveDraftAsync(reply, cancellation);
            }

            foreach (var reply in replies)
            {
                File.Move(DraftOf(reply), Path.Combine(folder, reply.File), overwrite: true);
            }
        }
        finally
        {
            foreach (var reply in replies)
            {
                File.Delete(DraftOf(reply));
            }
        }
    }

    private string DraftOf(ReplyToSave<TApi> reply) => Path.Combine(folder, $"{reply.File}.part");

    private async Task SaveDraftAsync(ReplyToSave<TApi> reply, CancellationToken cancellation)
    {
        var path = DraftOf(reply);
        var kind = reply.WhenFailed is null ? CallKind.Read : CallKind.Optional;
        try
        {
            await client.ReceiveAsync(reply.Request, (body, token) => CopyAsync(body, path, token), kind, cancellation);
        }
        catch (RejectionException rejection) when (rejection.IsAbsence && reply.WhenAbsent is not null)
        {
            await File.WriteAllBytesAsync(path, reply.WhenAbsent, cancellation);
        }
        catch (InputException failure) when (reply.WhenFailed is not null && !client.Cluster.IsPastDeadline)
        {
            var substitute = await reply.WhenFailed(failure);
            await File.WriteAllBytesAsync(path, substitute, cancellation);
        }
    }

    private async Task<ValueTuple> CopyAsync(ReplyContent body, string path, CancellationToken cancellation)
    {
        var stream = await body.ReadAsStreamAsync(cancellation);
        await using var file = SnapshotFolder.Guard(folder, () => File.Create(path));
        await stream.CopyToAsync(file, cancellation);

        file.Position = 0;
        new JsonSource(body.Name, file, cancellation).CheckSyntax();
        return default;
    }
}
