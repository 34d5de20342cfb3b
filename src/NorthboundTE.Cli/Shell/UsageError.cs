using System.CommandLine;
using System.CommandLine.Parsing;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Shell;

/// <summary>Finds a mistake on the command line, and puts it into one line.</summary>
internal static class UsageError
{
    public static bool IsIn(ParseResult line) => line.Errors.Count > 0 || FindUnknownWord(line) is not null;

    public static string Describe(ParseResult line)
    {
        var command = line.CommandResult.Command;
        var mistake = FindUnknownWord(line) is { } word
            ? DescribeUnknown(word, command)
            : OnOneLine(line.Errors[0].Message);
        var help = command is RootCommand ? "nbte --help" : $"nbte {command.Name} --help";
        return $"{mistake} (see '{help}')";
    }

    private static string? FindUnknownWord(ParseResult line)
    {
        // The parser takes an option that it does not know for an argument, where a command has room for one.
        var arguments = line.Tokens.Where(token => token.Type == TokenType.Argument).Select(token => token.Value);
        var unknownOptions = arguments.Where(word => word.StartsWith("--", StringComparison.Ordinal));
        return unknownOptions.Concat(line.UnmatchedTokens).FirstOrDefault();
    }

    private static string DescribeUnknown(string word, Command command)
    {
        // What follows an equals sign or stands in a URL may be a password.
        var shown = word.Split('=')[0].Split('@')[^1];
        var suggestion = Names.Suggestion(shown, command.Children.Select(child => child.Name));
        return $"unknown {KindOf(shown, command)} {Names.Quote(shown)}{suggestion}";
    }

    private static string KindOf(string word, Command command)
    {
        if (word.StartsWith('-'))
        {
            return "option";
        }

        return command is RootCommand ? "command" : "argument";
    }

    private static string OnOneLine(string message)
    {
        var words = message.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return string.Join(' ', words);
    }
}
