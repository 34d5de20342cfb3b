using System.CommandLine.Parsing;
using System.Text.RegularExpressions;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>A call of nbte as a page or a deployment file spells it.</summary>
internal sealed partial record ShellLine(
    string Text,
    IReadOnlyList<string> Args,
    IReadOnlyDictionary<string, string> Variables
)
{
    /// <summary>The code that a closing comment such as <c># exits 3</c> announces.</summary>
    public ExitCode? Announced =>
        Announcement().Match(Text) is { Success: true } match ? Enum.Parse<ExitCode>(match.Groups[1].Value) : null;

    /// <summary>Null for a line that calls something else. A pipe, a redirection or a comment is left off.</summary>
    public static ShellLine Find(string line)
    {
        if (Call().Match(line) is not { Success: true } call)
        {
            return null;
        }

        var args = call.Groups["args"].Value.Replace('\'', '"');
        var words = CommandLineParser.SplitCommandLine(args).TakeWhile(word => !EndOfCommand().IsMatch(word));
        var assignments = call.Groups["name"].Captures.Zip(call.Groups["value"].Captures);
        var variables = assignments.ToDictionary(pair => pair.First.Value, pair => pair.Second.Value);
        return new ShellLine(line.Trim(), [.. words], variables);
    }

    public void AssertParses() => Assert.That(Nbte.Parse(Args).Errors.Select(error => error.Message), Is.Empty, Text);

    [GeneratedRegex(
        @"^\s*(\$ )?(sudo )?((?<name>[A-Z_]+)=(?<value>\S*) +)*"
            + @"(\S*/)?(nbte|dotnet run .*NorthboundTE\.Cli .*?--)( +(?<args>.*))?$"
    )]
    private static partial Regex Call();

    [GeneratedRegex(@"^([|&;#]|\d?>)")]
    private static partial Regex EndOfCommand();

    [GeneratedRegex(@"# exits (\d)")]
    private static partial Regex Announcement();
}
