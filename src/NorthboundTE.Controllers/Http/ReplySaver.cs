using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>Saves replies as they came. They take their names only once all have arrived, so a failure leaves no mix of old and new.</summary>
internal static class ReplySaver
{
    public static async Task SaveAsync<TApi>(
        this Cluster cluster,
        string folder,
        ReplyToSave<TApi>[] replies,
        CancellationToken cancellation
    )
        where TApi : class
    {
        string Draft(string file) => Path.Combine(folder, $"{file}.part");
        SnapshotFolder.Guard(folder, () => Directory.CreateDirectory(folder));
        try
        {
            foreach (var reply in replies)
            {
                await SaveDraftAsync(cluster, reply, Draft(reply.File), cancellation);
            }

            Array.ForEach(replies, reply =>
                File.Move(Draft(reply.File), Path.Combine(folder, reply.File), overwrite: true)
            );
        }
        finally
        {
            Array.ForEach(replies, reply => File.Delete(Draft(reply.File)));
        }
    }

    private static async Task SaveDraftAsync<TApi>(
        Cluster cluster,
        ReplyToSave<TApi> reply,
        string path,
        CancellationToken cancellation
    )
        where TApi : class
    {
        try
        {
            await cluster.CallAsync(
                reply.Request,
                reply.WhenFailed is null ? CallKind.Read : CallKind.Optional,
                (name, body, token) => DownloadAsync(name, body, path, token),
                cancellation
            );
        }
        catch (RejectionException rejection) when (rejection.IsAbsence && reply.WhenAbsent is not null)
        {
            await File.WriteAllTextAsync(path, reply.WhenAbsent, cancellation);
        }
        catch (InputException failure) when (reply.WhenFailed is not null && !cluster.IsPastDeadline)
        {
            var substitute = await reply.WhenFailed(failure);
            await File.WriteAllTextAsync(path, substitute, cancellation);
        }
    }

    private static async Task DownloadAsync(string name, Stream body, string path, CancellationToken cancellation)
    {
        await using var file = SnapshotFolder.Guard(Path.GetDirectoryName(path)!, () => File.Create(path));
        await body.CopyToAsync(file, cancellation);
        file.Position = 0;
        new JsonSource(name, file, cancellation).Read(
            (ref json) =>
            {
                while (json.NextMember())
                {
                    json.SkipValue();
                }
            }
        );
    }
}
