using System.Text.RegularExpressions;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>A command that the manual tells its reader to type.</summary>
/// <param name="Shown">The output beneath it in a <c>console</c> block. Null in an <c>sh</c> block.</param>
internal sealed record ManualCommand(string Text, string Shown);

/// <summary>The commands of a page in their order, and the files that it tells its reader to write.</summary>
internal sealed partial record ManualPage(
    IReadOnlyList<ManualCommand> Commands,
    IReadOnlyDictionary<string, string> Files
)
{
    /// <summary>The README and every page under docs/, from the repository's root.</summary>
    public static IEnumerable<string> Paths =>
        Directory
            .EnumerateFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.Root, path))
            .Append("README.md")
            .Order(StringComparer.Ordinal);

    public static string TextOf(string path) => File.ReadAllText(Repository.PathOf(path)).ReplaceLineEndings("\n");

    public static ManualPage Read(string path) => Parse(TextOf(path));

    /// <summary>A block whose first line is a comment with only a file's name in it is that file.</summary>
    public static ManualPage Parse(string markdown)
    {
        List<ManualCommand> commands = [];
        Dictionary<string, string> files = [];
        foreach (Match block in Block().Matches(markdown))
        {
            var body = block.Groups["body"].Value;
            var joined = body.Replace("\\\n", " ", StringComparison.Ordinal);
            var language = block.Groups["language"].Value;
            if (language is "sh" or "bash" or "shell")
            {
                commands.AddRange(CommandsOfScript(joined));
            }
            else if (language == "console")
            {
                commands.AddRange(CommandsOfSession(joined));
            }
            else if (FileName().Match(body) is { Success: true } name)
            {
                files.Add(name.Groups[1].Value, body[name.Length..]);
            }
        }

        return new ManualPage(commands, files);
    }

    private static IEnumerable<ManualCommand> CommandsOfScript(string script) =>
        script
            .Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Where(line => !line.StartsWith('#'))
            .Select(line => new ManualCommand(line, Shown: null));

    private static IEnumerable<ManualCommand> CommandsOfSession(string session)
    {
        var parts = Prompt().Split(session);
        if (!string.IsNullOrWhiteSpace(parts[0]))
        {
            throw new FormatException($"A console block shows output without its command:\n{parts[0]}");
        }

        var commandsAndOutputs = parts.Skip(1).Select(part => part.Split('\n', 2));
        return commandsAndOutputs.Select(pair => new ManualCommand(pair[0].Trim(), pair[1]));
    }

    [GeneratedRegex(@"^ *```(?<language>\w*)\n(?<body>.*?)^ *```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"^ *\$ ", RegexOptions.Multiline)]
    private static partial Regex Prompt();

    [GeneratedRegex(@"^ *# ([\w-]+\.\w+)\n")]
    private static partial Regex FileName();
}
