using System.Text.RegularExpressions;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>
/// Runs the commands in each page's sh and console blocks, in order, in a scratch folder and against a sandbox of the demo's network.
/// A block whose first line is a comment with only a file's name in it becomes that file. A command is parsed but not run if it
/// reads a file that is not there, has a placeholder, or its block follows <c>&lt;!-- not run --&gt;</c>.
/// </summary>
[NonParallelizable]
public sealed partial class ManualTests
{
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
    public Task The_examples_in_the_help_work() =>
        FollowAsync(
            $"```sh\n{string.Join('\n', Nbte.Commands().Subcommands.Cast<NbteCommand>().Where(command => command.Name != "demo").SelectMany(command => command.Examples))}\n```"
        );

    [Test]
    public void Every_setting_and_every_option_is_in_the_manual()
    {
        var (settings, commands) = (
            File.ReadAllText(Repository.PathOf("docs/settings.md")),
            File.ReadAllText(Repository.PathOf("docs/commands.md"))
        );
        var ownOptions = Nbte.Commands()
            .Subcommands.SelectMany(command =>
                command
                    .Options.Where(option => !option.Hidden)
                    .Select(option => option.Name)
                    .Append($"nbte {command.Name}")
            )
            .Except(SettingCatalog.All.Select(setting => setting.Flag));

        Assert.That(
            SettingCatalog
                .All.Select(setting => $"`{setting.Key}`")
                .Where(key => !settings.Contains(key, StringComparison.Ordinal)),
            Is.Empty
        );
        Assert.That(ownOptions.Where(name => !commands.Contains(name, StringComparison.Ordinal)), Is.Empty);
    }

    private static async Task FollowAsync(string markdown)
    {
        await using var lab = await Lab.StartAsync(
            Lab.Quick with
            {
                Reactive = true,
                Apis = SandboxApis.Onos | SandboxApis.OpenDaylight,
            }
        );
        lab.Nbte.Adjust = context => context with { ReadAnswer = () => "yes" };
        Array.ForEach(["topologies", "deploy"], folder =>
            CopyFiles(Repository.PathOf(folder), lab.Nbte.Folder.PathOf(folder))
        );
        var home = Environment.CurrentDirectory;
        Environment.CurrentDirectory = lab.Nbte.Folder.Path;
        try
        {
            foreach (Match block in Block().Matches(markdown))
            {
                var body = block.Groups["body"].Value;
                if (block.Groups["language"].Value is not ("sh" or "bash" or "shell" or "console"))
                {
                    SaveIfNamed(lab, body);
                    continue;
                }

                var lines = body.Replace("\\\n", " ", StringComparison.Ordinal)
                    .Split('\n')
                    .Where(line => block.Groups["language"].Value != "console" || line.StartsWith('$'));
                foreach (var line in lines.Select(ShellLine.Find).OfType<ShellLine>())
                {
                    line.AssertParses();
                    await (block.Groups["skip"].Success || !CanRun(line) ? Task.CompletedTask : RunAsync(lab, line));
                }
            }
        }
        finally
        {
            Environment.CurrentDirectory = home;
        }
    }

    private static bool CanRun(ShellLine line) =>
        !line.Args.Any(arg => Placeholder().IsMatch(arg) || arg == "ovs")
        && line.Args.Zip(line.Args.Skip(1)).All(pair => !Inputs.Contains(pair.First) || Path.Exists(pair.Second));

    private static async Task RunAsync(Lab lab, ShellLine line)
    {
        // Whatever address a page names, here or in a settings file, nothing but this test's sandbox is reached.
        var args = line
            .Args.Select(
                (arg, index) =>
                    line.Args.ElementAtOrDefault(index - 1) switch
                    {
                        "--controller" => lab.Sandbox.Url.ToString(),
                        "--listen" or "--sflow" => "127.0.0.1:0",
                        "--sample" => "100ms",
                        _ => arg.StartsWith("--controller=", StringComparison.Ordinal)
                            ? $"--controller={lab.Sandbox.Url}"
                            : arg,
                    }
            )
            .Concat(line.Args is ["sandbox", ..] && !line.Args.Contains("--listen") ? ["--listen", "127.0.0.1:0"] : []);
        var added = line.Variables.Where(variable => lab.Nbte.Variables.TryAdd(variable.Key, variable.Value)).ToArray();

        await using var command = lab.Nbte.Start([.. args]);
        await command.UntilAsync(() => command.Finished.IsCompleted || Underway().IsMatch(command.Error));
        var outcome = await command.StopAsync();

        Array.ForEach(added, variable => lab.Nbte.Variables.Remove(variable.Key));
        Assert.That(
            outcome.Code,
            line.Announced is { } code ? Is.EqualTo(code) : Is.AnyOf(ExitCode.Done, ExitCode.ChangesPending),
            $"{line.Text}\n{outcome.Error}"
        );
    }

    private static void SaveIfNamed(Lab lab, string body)
    {
        if (FileName().Match(body) is { Success: true } name)
        {
            lab.Nbte.Folder.Write(name.Groups[1].Value, body[name.Length..]);
        }
    }

    private static void CopyFiles(string from, string to)
    {
        Directory.CreateDirectory(to);
        Array.ForEach(Directory.GetFiles(from), file => File.Copy(file, Path.Combine(to, Path.GetFileName(file))));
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
