namespace NorthboundTE.Cli.Shell;

/// <summary>Tells whether two paths lead to one file. Neither need exist.</summary>
internal static class FileIdentity
{
    /// <summary>The number of symbolic links after which Linux takes a path for a loop.</summary>
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    public static bool AreSame(string first, string second)
    {
        var one = new FileInfo(RealPath(first));
        var other = new FileInfo(RealPath(second));
        return one.FullName == other.FullName || AreHardLinked(one, other);
    }

    /// <summary>The path with every symbolic link followed, those among its folders included.</summary>
    private static string RealPath(string path)
    {
        var remaining = new Stack<string>();
        var resolved = PushParts(Path.GetFullPath(path), remaining, from: "");
        var linksFollowed = 0;
        while (remaining.TryPop(out var part))
        {
            var next = Path.GetFullPath(Path.Combine(resolved, part));
            if (linksFollowed < MostLinks && new FileInfo(next).LinkTarget is { } target)
            {
                linksFollowed++;
                resolved = PushParts(target, remaining, from: resolved);
            }
            else
            {
                resolved = next;
            }
        }

        return resolved;
    }

    /// <summary>Returns the folder that the parts count from.</summary>
    private static string PushParts(string path, Stack<string> parts, string from)
    {
        var root = Path.GetPathRoot(path) ?? "";
        var names = path[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries);
        for (var index = names.Length - 1; index >= 0; index--)
        {
            parts.Push(names[index]);
        }

        return root.Length > 0 ? root : from;
    }

    // .NET shows no inode numbers, but a lock on a file holds under all its names.
    private static bool AreHardLinked(FileInfo one, FileInfo other)
    {
        // Pipes and devices have no length, and opening one may block.
        var lookAlike =
            one.Exists
            && other.Exists
            && one.Length > 0
            && one.Length == other.Length
            && one.LastWriteTimeUtc == other.LastWriteTimeUtc;
        if (!lookAlike)
        {
            return false;
        }

        using var held = TryLock(one);
        using var heldToo = TryLock(other);
        return held is not null && heldToo is null;
    }

    private static FileStream? TryLock(FileInfo file)
    {
        try
        {
            return file.Open(FileMode.Open, FileAccess.Read, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
