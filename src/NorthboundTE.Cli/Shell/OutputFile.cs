using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Shell;

/// <summary>Writes files so that a reader finds the old one or the new one, never a part.</summary>
internal static class OutputFile
{
    public static void Write(string path, Action<Stream> write) => Replace(path, draft => Files.Write(draft, write));

    public static void WriteText(string path, Action<TextWriter> write) =>
        Replace(path, draft => Files.WriteText(draft, write));

    public static string CreateFolder(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
            return path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot create the folder {Names.Quote(path)}: {error.Message}", error);
        }
    }

    /// <param name="writeTo">Is given the path to write to.</param>
    public static void Replace(string path, Action<string> writeTo)
    {
        if (IsBetterWrittenInPlace(path))
        {
            writeTo(path);
            return;
        }

        var draft = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            writeTo(draft);
            if (!OperatingSystem.IsWindows() && File.Exists(path))
            {
                File.SetUnixFileMode(draft, File.GetUnixFileMode(path));
            }

            File.Move(draft, path, overwrite: true);
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            throw new InputException(error.Message.Replace(draft, path, StringComparison.Ordinal), error);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    // A rename would put a plain file in the place of a link, or of a pipe or device, which have no length.
    // What is no file name at all gets its message from the attempt.
    private static bool IsBetterWrittenInPlace(string path) =>
        path.Length == 0
        || Directory.Exists(path)
        || new FileInfo(path) is { LinkTarget: not null } or { Exists: true, Length: 0 };
}
