using System.Text.RegularExpressions;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>
/// Runs each page's commands in order, in a scratch folder and against a sandbox of the demo's network, and checks
/// their exit codes and the output that the page shows. Only <see cref="UnrunCommands"/> are left out.
/// </summary>
[NonParallelizable]
public sealed partial class ManualTests
{
    private const string AnyFreePort = "127.0.0.1:0";

    private static IEnumerable<string> PagesWithCommands =>
        ManualPage.Paths.Where(path => ManualPage.Read(path).Commands.Count > 0);

    private static ManualPage HelpExamples
    {
        get
        {
            var examples = Nbte.Commands().Subcommands.Cast<NbteCommand>().SelectMany(command => command.Examples);
            return ManualPage.Parse($"```sh\n{string.Join('\n', examples)}\n```");
        }
    }

    [TestCaseSource(nameof(PagesWithCommands))]
    public Task The_commands_of_a_page_do_what_it_shows(string page) => FollowAsync(ManualPage.Read(page));

    [Test]
    public Task The_examples_in_the_help_work() => FollowAsync(HelpExamples);

    [Test]
    public void Every_command_that_is_listed_as_not_run_is_still_in_the_manual()
    {
        var pages = ManualPage.Paths.Select(ManualPage.Read).Append(HelpExamples);
        var commands = pages.SelectMany(page => page.Commands).ToArray();

        var stale = UnrunCommands.Reasons.Keys.Where(start =>
            !commands.Any(command => UnrunCommands.StartsWith(command, start))
        );

        Assert.That(stale, Is.Empty);
    }

    [Test]
    public void Every_setting_and_every_option_is_in_the_manual()
    {
        var keys = SettingCatalog.All.Select(setting => $"`{setting.Key}`");
        var commands = Nbte.Commands().Subcommands.Cast<NbteCommand>().ToArray();
        var commandNames = commands.Select(command => $"nbte {command.Name}");
        var byIsSandbox = commands.ToLookup(command => command.Name == "sandbox");

        Assert.That(MissingFrom("docs/settings.md", keys), Is.Empty);
        Assert.That(MissingFrom("docs/commands.md", OwnOptions(byIsSandbox[false]).Concat(commandNames)), Is.Empty);
        Assert.That(MissingFrom("docs/sandbox.md", OwnOptions(byIsSandbox[true])), Is.Empty);
    }

    private static IEnumerable<string> OwnOptions(IEnumerable<NbteCommand> commands)
    {
        var options = commands.SelectMany(command => command.Options).Where(option => !option.Hidden);
        return options.Select(option => option.Name).Except(SettingCatalog.All.Select(setting => setting.Flag));
    }

    private static IEnumerable<string> MissingFrom(string page, IEnumerable<string> names)
    {
        var text = ManualPage.TextOf(page);
        return names.Where(name => !text.Contains(name, StringComparison.Ordinal));
    }

    private static async Task FollowAsync(ManualPage page)
    {
        var options = Lab.Quick with { Reactive = true, Apis = SandboxApis.Onos | SandboxApis.OpenDaylight };
        await using var lab = await Lab.StartAsync(options);
        lab.Nbte.Adjust = context => context with { ReadAnswer = () => "yes" };
        CopyFolder(lab, "topologies");
        CopyFolder(lab, "deploy");
        foreach (var (name, text) in page.Files)
        {
            lab.Nbte.Folder.Write(name, text);
        }

        var home = Environment.CurrentDirectory;
        Environment.CurrentDirectory = lab.Nbte.Folder.Path;
        try
        {
            // One run then prints every output that is out of date.
            using var allFailures = Assert.EnterMultipleScope();
            foreach (var command in page.Commands)
            {
                await FollowAsync(lab, command);
            }
        }
        finally
        {
            Environment.CurrentDirectory = home;
        }
    }

    private static async Task FollowAsync(Lab lab, ManualCommand command)
    {
        var call = ShellLine.Find(command.Text);
        call?.AssertParses();
        if (UnrunCommands.Includes(command))
        {
            return;
        }

        if (Export().Match(command.Text) is { Success: true } export)
        {
            SetVariables(lab, export);
            return;
        }

        Assert.That(call, Is.Not.Null, $"No test can run this. Give the reason in UnrunCommands:\n{command.Text}");
        if (call is not null)
        {
            AssertAsShown(command, call, await RunAsync(lab, call));
        }
    }

    private static void SetVariables(Lab lab, Match export)
    {
        foreach (var (name, value) in export.Groups["name"].Captures.Zip(export.Groups["value"].Captures))
        {
            lab.Nbte.Variables[name.Value] = value.Value;
        }

        // Whatever a page exports, only the sandbox is reached.
        lab.Nbte.Variables["NBTE_CONTROLLER"] = lab.Sandbox.Url.ToString();
    }

    private static void AssertAsShown(ManualCommand command, ShellLine call, Outcome outcome)
    {
        Assert.That(outcome.Code, Is.EqualTo(call.Announced ?? ExitCode.Done), $"{command.Text}\n{outcome.Error}");
        if (command.Shown is null)
        {
            return;
        }

        var printed = ShownOutput.Of(outcome);
        Assert.That(
            ShownOutput.Matches(command.Shown, printed),
            Is.True,
            $"The page shows other output. The real one is:\n$ {command.Text}\n{printed}"
        );
    }

    private static async Task<Outcome> RunAsync(Lab lab, ShellLine line)
    {
        var variables = lab.Nbte.Variables;
        var added = line.Variables.Keys.Except(variables.Keys).ToArray();
        foreach (var name in added)
        {
            variables[name] = line.Variables[name];
        }

        await using var command = lab.Nbte.Start([.. ConfineToSandbox(line.Args, lab.Sandbox.Url)]);
        var servesUntilStopped = line.Args is ["sandbox" or "run", ..];
        await command.UntilAsync(() =>
            command.Finished.IsCompleted || (servesUntilStopped && Underway().IsMatch(command.Error))
        );
        var outcome = await command.StopAsync();
        foreach (var name in added)
        {
            variables.Remove(name);
        }

        return outcome;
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

    private static void CopyFolder(Lab lab, string folder)
    {
        var copy = lab.Nbte.Folder.PathOf(folder);
        Directory.CreateDirectory(copy);
        foreach (var file in Directory.GetFiles(Repository.PathOf(folder)))
        {
            File.Copy(file, Path.Combine(copy, Path.GetFileName(file)));
        }
    }

    [GeneratedRegex(@"^export( +(?<name>[A-Z_]+)=(?<value>\S*))+( +#.*)?$")]
    private static partial Regex Export();

    /// <summary>What the sandbox and nbte run say once they have shown that they work.</summary>
    [GeneratedRegex(@"^Serving|(applied|unchanged)(: |"",)", RegexOptions.Multiline)]
    private static partial Regex Underway();
}
