using System.Text.RegularExpressions;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>
/// Compares the output that a page shows with the real one, line by line. A line of <c>...</c> stands for any number of
/// lines. A time at the end of a line stands for any time, and so the widths of columns do not count.
/// </summary>
internal static partial class ShownOutput
{
    private const string Elision = "...";

    /// <summary>A command's result and its messages, without the progress that only a slow run prints.</summary>
    public static string Of(Outcome outcome) =>
        outcome.Output + string.Concat(Message().Matches(outcome.Error).Select(message => message.Value));

    public static bool Matches(string shown, string printed) => Matches(LinesOf(shown), LinesOf(printed));

    private static bool Matches(ReadOnlySpan<string> shown, ReadOnlySpan<string> printed)
    {
        if (shown.IsEmpty)
        {
            return printed.IsEmpty;
        }

        if (shown[0] != Elision)
        {
            return printed.StartsWith(shown[0]) && Matches(shown[1..], printed[1..]);
        }

        for (var elided = 0; elided <= printed.Length; elided++)
        {
            if (Matches(shown[1..], printed[elided..]))
            {
                return true;
            }
        }

        return false;
    }

    private static string[] LinesOf(string text)
    {
        var lines = text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return [.. lines.Select(line => ClosingTime().Replace(Spaces().Replace(line, " "), "TIME"))];
    }

    [GeneratedRegex(@"^(error|refused|stopped|warning): .*\n", RegexOptions.Multiline)]
    private static partial Regex Message();

    [GeneratedRegex(" +")]
    private static partial Regex Spaces();

    /// <summary>A comparison's last column, perhaps before the mark of a footnote.</summary>
    [GeneratedRegex(@"[\d.]+ (ns|us|ms|s|min)(?=( \*)?$)")]
    private static partial Regex ClosingTime();
}
