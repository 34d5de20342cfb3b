using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Guards;

/// <summary>Keeps a command's outputs from replacing its inputs, or each other.</summary>
internal static class OverwriteGuard
{
    /// <exception cref="InputException">An output is also an input, or another output.</exception>
    public static void Check(IEnumerable<string?> inputs, IEnumerable<string?> outputs)
    {
        var written = FileNames(outputs);
        if (written.Length == 0)
        {
            return;
        }

        var read = FileNames(inputs);
        foreach (var (index, output) in written.Index())
        {
            if (read.Any(input => FileIdentity.AreSame(input, output)))
            {
                throw new InputException(
                    $"{Names.Quote(output)} is an input of this command, "
                        + "and would be overwritten; choose another name for the output"
                );
            }

            if (written.Take(index).Any(earlier => FileIdentity.AreSame(earlier, output)))
            {
                throw new InputException(
                    $"{Names.Quote(output)} is named for two outputs, "
                        + "and one would be overwritten; give each its own name"
                );
            }
        }
    }

    // A path that can name no file gets its message from the attempt to use it.
    private static string[] FileNames(IEnumerable<string?> paths) =>
        [.. paths.OfType<string>().Where(path => path.Length > 0 && !path.Contains('\0', StringComparison.Ordinal))];
}
