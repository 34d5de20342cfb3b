using System.Text.RegularExpressions;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>
/// Runs the commands in each page's sh and console blocks, in order, in a scratch folder and against a sandbox of the
/// demo's network. A block whose first line is a comment with only a file's name in it becomes that file. A command is
/// parsed but not run if it reads a file that is not there, has a placeholder, or its block follows
/// <c>&lt;!-- not run --&gt;</c>.
/// </summary>
[NonParallelizable]
public sealed partial class ManualTests
{
    private const string AnyFreePort = "127.0.0.1:0";

    private static readonly string[] Inputs =
    [
        "--topology",
        "--snapshot",
        "--demands",
        "--config",
        "--pcap",
        "--tunnels",
        "--password-file",
        "--ca-file",
    ];

    private static IEnumerable<string> Pages =>
        Directory
            .EnumerateFiles(Repository.PathOf("docs"), "*.md")
            .Concat(Directory.EnumerateFiles(Repository.Root, "README.md"))
            .Select(path => Path.GetRelativePath(Repository.Root, path))
            .Order(StringComparer.Ordinal);

    [TestCaseSource(nameof(Pages))]
    public Task The_commands_of_a_page_work(string page) => FollowAsync(File.ReadAllText(Repository.PathOf(page)));

    [Test]
    public Task The_examples_in_the_help_work()
    {
        var commands = Nbte.Commands().Subcommands.Cast<NbteCommand>().Where(command => command.Name != "demo");
        var examples = string.Join('\n', commands.SelectMany(command => command.Examples));
        return FollowAsync($"```sh\n{examples}\n```");
    }

    [Test]
    public void Every_setting_and_every_option_is_in_the_manual()
    {
        var keys = SettingCatalog.All.Select(setting => $"`{setting.Key}`");
        var flags = SettingCatalog.All.Select(setting => setting.Flag);
        var commands = Nbte.Commands().Subcommands;
        var options = commands.SelectMany(command => command.Options).Where(option => !option.Hidden);
        var ownOptions = options.Select(option => option.Name).Except(flags);
        var commandNames = commands.Select(command => $"nbte {command.Name}");

        Assert.That(MissingFrom("docs/settings.md", keys), Is.Empty);
        Assert.That(MissingFrom("docs/commands.md", ownOptions.Concat(commandNames)), Is.Empty);
    }

    private static IEnumerable<string> MissingFrom(string page, IEnumerable<string> names)
    {
        var text = File.ReadAllText(Repository.PathOf(page));
        return names.Where(name => !text.Contains(name, StringComparison.Ordinal));
    }

    private static async Task FollowAsync(string markdown)
    {
        var options = Lab.Quick with { Reactive = true, Apis = SandboxApis.Onos | SandboxApis.OpenDaylight };
        await using var lab = await Lab.StartAsync(options);
        lab.Nbte.Adjust = context => context with { ReadAnswer = () => "yes" };
        CopyFolder(lab, "topologies");
        CopyFolder(lab, "deploy");

        var home = Environment.CurrentDirectory;
        Environment.CurrentDirectory = lab.Nbte.Folder.Path;
        try
        {
            foreach (Match block in Block().Matches(markdown))
            {
                await FollowBlockAsync(lab, block);
            }
        }
        finally
        {
            Environment.CurrentDirectory = home;
        }
    }

    private static async Task FollowBlockAsync(Lab lab, Match block)
    {
        var body = block.Groups["body"].Value;
        var language = block.Groups["language"].Value;
        if (language is not ("sh" or "bash" or "shell" or "console"))
        {
            SaveIfNamed(lab, body);
            return;
        }

        var lines = body.Replace("\\\n", " ", StringComparison.Ordinal).Split('\n');
        var typed = lines.Where(line => language != "console" || line.StartsWith('$'));
        foreach (var line in typed.Select(ShellLine.Find).OfType<ShellLine>())
        {
            line.AssertParses();
            if (!block.Groups["skip"].Success && CanRun(line))
            {
                await RunAsync(lab, line);
            }
        }
    }

    private static bool CanRun(ShellLine line)
    {
        if (line.Args.Any(arg => Placeholder().IsMatch(arg) || arg == "ovs"))
        {
            return false;
        }

        var inputs = line.Args.Zip(line.Args.Skip(1)).Where(pair => Inputs.Contains(pair.First));
        return inputs.All(pair => Path.Exists(pair.Second));
    }

    private static async Task RunAsync(Lab lab, ShellLine line)
    {
        var variables = lab.Nbte.Variables;
        var added = line.Variables.Keys.Except(variables.Keys).ToArray();
        foreach (var name in added)
        {
            variables[name] = line.Variables[name];
        }

        await using var command = lab.Nbte.Start([.. ConfineToSandbox(line.Args, lab.Sandbox.Url)]);
        await command.UntilAsync(() => command.Finished.IsCompleted || Underway().IsMatch(command.Error));
        var outcome = await command.StopAsync();
        foreach (var name in added)
        {
            variables.Remove(name);
        }

        ExitCode[] expected = line.Announced is { } code ? [code] : [ExitCode.Done, ExitCode.ChangesPending];
        Assert.That(expected, Does.Contain(outcome.Code), $"{line.Text}\n{outcome.Error}");
    }

    /// <summary>Whatever address a page names, here or in a settings file, only the sandbox is reached.</summary>
    private static List<string> ConfineToSandbox(IReadOnlyList<string> args, Uri sandbox)
    {
        var confined = args.Select((arg, index) => Confine(args.ElementAtOrDefault(index - 1), arg)).ToList();
        if (args is ["sandbox", ..] && !args.Contains("--listen"))
        {
            confined.AddRange(["--listen", AnyFreePort]);
        }

        return confined;

        string Confine(string previous, string arg) =>
            previous switch
            {
                "--controller" => sandbox.ToString(),
                "--listen" or "--sflow" => AnyFreePort,
                "--sample" => "100ms",
                _ when arg.StartsWith("--controller=", StringComparison.Ordinal) => $"--controller={sandbox}",
                _ => arg,
            };
    }

    private static void SaveIfNamed(Lab lab, string body)
    {
        if (FileName().Match(body) is { Success: true } name)
        {
            lab.Nbte.Folder.Write(name.Groups[1].Value, body[name.Length..]);
        }
    }

    private static void CopyFolder(Lab lab, string folder)
    {
        var copy = lab.Nbte.Folder.PathOf(folder);
        Directory.CreateDirectory(copy);
        foreach (var file in Directory.GetFiles(Repository.PathOf(folder)))
        {
            File.Copy(file, Path.Combine(copy, Path.GetFileName(file)));
        }
    }

    [GeneratedRegex(
        @"(?<skip><!-- not run -->\s*)?^ *```(?<language>\w*)\n(?<body>.*?)^ *```",
        RegexOptions.Multiline | RegexOptions.Singleline
    )]
    private static partial Regex Block();

    [GeneratedRegex(@"^# ([\w-]+\.\w+)\n")]
    private static partial Regex FileName();

    /// <summary>A word in capitals, a shell's variable, or a path that leads out of the scratch folder.</summary>
    [GeneratedRegex(@"^[A-Z]{3,}(\.\w+)?$|[$<]|(^|=)(/|~|\.\.)")]
    private static partial Regex Placeholder();

    /// <summary>What the sandbox and nbte run say once they have shown that they work.</summary>
    [GeneratedRegex(@"^Serving|(applied|unchanged)(: |"",)", RegexOptions.Multiline)]
    private static partial Regex Underway();
}
