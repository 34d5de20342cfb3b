using System.Diagnostics;
using System.Text.RegularExpressions;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>What can be checked of deploy/ without a container engine, a cluster or a running systemd.</summary>
public sealed partial class DeployTests
{
    private const string Installed = "/usr/local/bin/nbte";

    [TestCase("crontab")]
    [TestCase("systemd/nbte.service")]
    [TestCase("systemd/nbte-apply.service")]
    public void Its_command_line_parses(string file)
    {
        var text = Read(file);
        var start = text.IndexOf(Installed, StringComparison.Ordinal);
        var line = text[start..].Split('\n')[0];

        ShellLine.Find(line).AssertParses();
    }

    [Test]
    public async Task Systemd_finds_no_fault_in_the_units()
    {
        var analyze = Tools.Require("systemd-analyze");
        using var folder = new TemporaryFolder();

        // systemd also checks that the program is there.
        var built = Path.Combine(AppContext.BaseDirectory, "nbte");
        List<string> args = ["verify"];
        foreach (var unit in Directory.GetFiles(PathOf("systemd")))
        {
            var text = File.ReadAllText(unit).Replace(Installed, built, StringComparison.Ordinal);
            args.Add(folder.Write(Path.GetFileName(unit), text));
        }

        using var verify = Process.Start(new ProcessStartInfo(analyze, args) { RedirectStandardError = true });
        var complaints = await verify.StandardError.ReadToEndAsync();
        await verify.WaitForExitAsync();

        Assert.That(complaints, Is.Empty);
        Assert.That(verify.ExitCode, Is.Zero);
    }

    [Test]
    public async Task The_CronJob_never_overlaps_and_its_arguments_and_settings_are_valid()
    {
        using var nbte = new CommandLine();
        var documents = ReadDocuments("kubernetes/cronjob.yaml", nbte.Folder);
        var config = nbte.Folder.Write("nbte.yaml", documents[0]["data"]["nbte.yaml"].Text);
        var job = documents[1]["spec"];
        var container = job["jobTemplate"]["spec"]["template"]["spec"]["containers"].Items.Single();

        Assert.That(job["concurrencyPolicy"].Text, Is.EqualTo("Forbid"));
        Assert.That(Nbte.Parse([.. container["args"].Items.Select(arg => arg.Text)]).Errors, Is.Empty);
        await nbte.SucceedAsync("check", "--config", config);
    }

    [Test]
    public async Task The_Deployment_runs_one_pod_at_a_time_and_its_arguments_and_settings_are_valid()
    {
        using var nbte = new CommandLine();
        var documents = ReadDocuments("kubernetes/deployment.yaml", nbte.Folder);
        var config = nbte.Folder.Write("nbte.yaml", documents[0]["data"]["nbte.yaml"].Text);
        var deployment = documents[1]["spec"];
        var pod = deployment["template"]["spec"];
        string[] args = [.. pod["containers"].Items.Single()["args"].Items.Select(arg => arg.Text)];

        Assert.That(deployment["replicas"].AsInteger(), Is.EqualTo(1));
        Assert.That(deployment["strategy"]["type"].Text, Is.EqualTo("Recreate"));
        Assert.That(pod["securityContext"]["runAsNonRoot"].AsBoolean(), Is.True);
        Assert.That(args[0], Is.EqualTo("run"));
        Assert.That(Nbte.Parse(args).Errors, Is.Empty);
        await nbte.SucceedAsync("check", "--config", config);
    }

    [Test]
    public async Task The_compose_file_gives_nbte_a_command_and_variables_that_it_knows()
    {
        using var nbte = new CommandLine();
        var service = Node.Read(PathOf("compose.yaml"))["services"]["nbte"];
        foreach (var (name, value) in service["environment"].Entries)
        {
            nbte.Variables[name.Text] = value.Text;
        }

        var known = SettingCatalog.All.Select(setting => setting.Variable).Append(SettingCatalog.PasswordVariable);
        Assert.That(nbte.Variables.Keys, Is.SubsetOf(known));
        Assert.That(Nbte.Parse([.. service["command"].Items.Select(arg => arg.Text)]).Errors, Is.Empty);
        await nbte.SucceedAsync("check");
    }

    [Test]
    public async Task The_settings_file_is_valid_as_it_is_and_with_every_line_in_use()
    {
        using var nbte = new CommandLine();
        var uncommented = nbte.Folder.Write("nbte.yaml", FirstHash().Replace(Read("nbte.yaml"), ""));

        await nbte.SucceedAsync("check", "--config", PathOf("nbte.yaml"));
        await nbte.SucceedAsync("check", "--config", uncommented);
    }

    private static Node[] ReadDocuments(string file, TemporaryFolder folder) =>
        [.. Read(file).Split("\n---\n").Select(text => Node.Read(folder.Write("document.yaml", text)))];

    private static string PathOf(string file) => Repository.PathOf($"deploy/{file}");

    private static string Read(string file) => File.ReadAllText(PathOf(file));

    [GeneratedRegex("^#", RegexOptions.Multiline)]
    private static partial Regex FirstHash();
}
