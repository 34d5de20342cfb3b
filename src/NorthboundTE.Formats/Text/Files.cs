using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>Opens files, and rewords the system's errors for the operator.</summary>
public static class Files
{
    /// <summary>Large enough that a file of a million rows takes few system calls.</summary>
    internal const int BufferSize = 1 << 16;

    /// <exception cref="InputException">The file cannot be read.</exception>
    public static T Read<T>(string path, Func<Stream, T> read)
    {
        try
        {
            using var stream = Open(path, FileMode.Open, FileAccess.Read);
            return read(stream);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: {Reason(path, error)}", error);
        }
    }

    /// <summary>Creates or replaces a file.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        try
        {
            using var stream = Open(path, FileMode.Create, FileAccess.Write);
            write(stream);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"cannot write {path}: {Reason(path, error)}", error);
        }
    }

    /// <summary>Creates or replaces a UTF-8 file whose lines end alike on every system.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void WriteText(string path, Action<TextWriter> write)
    {
        Write(path, WriteTo);

        void WriteTo(Stream stream)
        {
            using var writer = new StreamWriter(stream) { NewLine = "\n" };
            write(writer);
        }
    }

    /// <summary>The paths of a folder's files.</summary>
    /// <exception cref="InputException">The folder cannot be read.</exception>
    internal static string[] In(string folder)
    {
        try
        {
            return Directory.GetFiles(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var reason = error is UnauthorizedAccessException ? "permission denied" : Reason(folder, error);
            throw new InputException($"{folder}: {reason}", error);
        }
    }

    private static FileStream Open(string path, FileMode mode, FileAccess access)
    {
        if (path.Length == 0)
        {
            throw new InputException("a file name is empty");
        }

        return new FileStream(path, mode, access, FileShare.ReadWrite, BufferSize);
    }

    private static string Reason(string path, Exception error) =>
        error switch
        {
            FileNotFoundException => "no such file",
            DirectoryNotFoundException => "no such folder",
            UnauthorizedAccessException when Directory.Exists(path) => "this is a folder, not a file",
            UnauthorizedAccessException => "permission denied",
            _ => error.Message,
        };
}
