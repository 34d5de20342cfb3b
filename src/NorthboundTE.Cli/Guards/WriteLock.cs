using System.Net;
using NorthboundTE.Core;

namespace NorthboundTE.Cli.Guards;

/// <summary>
/// Keeps two runs on one machine from writing to one controller, as each would undo the other's proof.
/// The system holds the lock and not the file, so a run that is killed leaves nothing to clean up.
/// </summary>
internal sealed class WriteLock : IDisposable
{
    private readonly List<FileStream> _files = [];

    /// <summary>Locks every node, so that runs that list a cluster differently still meet.</summary>
    /// <exception cref="RefusalException">Another run holds it.</exception>
    public static WriteLock Take(IEnumerable<Uri> nodes, string folder)
    {
        var taken = new WriteLock();
        try
        {
            foreach (var node in nodes.DistinctBy(FileName).OrderBy(FileName, StringComparer.Ordinal))
            {
                taken._files.Add(Lock(node, Path.Combine(folder, FileName(node))));
            }

            return taken;
        }
        catch
        {
            taken.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        foreach (var file in _files)
        {
            file.Dispose();
        }
    }

    private static string FileName(Uri node)
    {
        var host = node.Host == "localhost" ? IPAddress.Loopback.ToString() : node.Host;
        return $"nbte-{Uri.EscapeDataString(host)}-{node.Port}.lock";
    }

    private static FileStream Lock(Uri node, string path)
    {
        try
        {
            // Asking neither to write nor to create lets a run lock the file that another user's left.
            var mode = File.Exists(path) ? FileMode.Open : FileMode.OpenOrCreate;
            return new FileStream(path, mode, FileAccess.Read, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw new RefusalException(
                $"another nbte is writing to {node.Authority}, and the limit is 1 at a time. "
                    + $"Wait for it or stop it (it holds {path}); "
                    + "if it works on another network, give each its own --lock-dir"
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var message = $"cannot create the lock {path}; name a folder that can be written to with --lock-dir";
            throw new InputException(message, error);
        }
    }
}
