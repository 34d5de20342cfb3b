using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Controllers.Http;

/// <summary>Saves replies as they came. They take their names only once all have arrived, so a failure leaves no mix of old and new.</summary>
internal static class ReplySaver
{
    /// <summary>A reply with a <c>WhenAbsent</c> text is saved as that if the controller has no such data.</summary>
    public static async Task SaveAsync<TApi>(
        this Cluster cluster, string folder, (string File, Request<TApi> Request, string? WhenAbsent)[] replies, CancellationToken cancellation)
        where TApi : class
    {
        string Draft(string file) => Path.Combine(folder, $"{file}.part");
        SnapshotFolder.Guard(folder, () => Directory.CreateDirectory(folder));
        try
        {
            foreach (var (file, request, whenAbsent) in replies)
            {
                try
                {
                    await cluster.CallAsync(
                        request,
                        CallKind.Read,
                        (name, body, token) => DownloadAsync(name, body, Draft(file), token),
                        cancellation);
                }
                catch (RejectionException rejection) when (rejection.IsAbsence && whenAbsent is not null)
                {
                    await File.WriteAllTextAsync(Draft(file), whenAbsent, cancellation);
                }
            }

            Array.ForEach(replies, reply => File.Move(Draft(reply.File), Path.Combine(folder, reply.File), overwrite: true));
        }
        finally
        {
            Array.ForEach(replies, reply => File.Delete(Draft(reply.File)));
        }
    }

    private static async Task DownloadAsync(string name, Stream body, string path, CancellationToken cancellation)
    {
        await using var file = SnapshotFolder.Guard(Path.GetDirectoryName(path)!, () => File.Create(path));
        await body.CopyToAsync(file, cancellation);
        file.Position = 0;
        new JsonSource(name, file, cancellation).Read((ref json) =>
        {
            while (json.NextMember())
            {
                json.SkipValue();
            }
        });
    }
}
