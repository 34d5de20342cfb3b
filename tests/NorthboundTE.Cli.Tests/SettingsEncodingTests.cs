using System.Text;

namespace NorthboundTE.Cli.Tests;

public sealed class SettingsEncodingTests
{
    [Test]
    public async Task Settings_and_tunnels_in_a_legacy_code_page_are_read_with_a_warning(
        [Values("check", "plan", "compare")] string command
    )
    {
        using var nbte = new CommandLine();
        WriteLegacyFiles(nbte);
        string[] network = command == "check" ? [] : ["--topology", Lab.TopologyPath, "--demands", Lab.DemandsPath];
        string[] entrants = command == "compare" ? ["--strategies", "shortest"] : [];

        var outcome = await nbte.SucceedAsync([command, .. network, .. entrants]);

        Assert.That(outcome.Error, Does.Match("warning: .*nbte.yaml is not UTF-8"));
        Assert.That(outcome.Error, Does.Match("warning: .*tunnels.yaml is not UTF-8"));
    }

    [Test]
    public async Task Run_gives_these_warnings_in_its_log()
    {
        await using var lab = await Lab.StartAsync();
        WriteLegacyFiles(lab.Nbte);
        await using var run = lab.Nbte.Start("run", "--log-format", "json");
        await run.UntilSaysAsync("tunnels.yaml is not UTF-8");

        var outcome = await run.StopAsync();

        Assert.That(outcome.LoggedEvents, Has.Exactly(2).EqualTo("settings"));
    }

    private static void WriteLegacyFiles(CommandLine nbte)
    {
        var tunnels = nbte.Folder.PathOf("tunnels.yaml");
        var config = nbte.Folder.PathOf("nbte.yaml");
        File.WriteAllText(tunnels, "- { name: côte, path: [seattle, phoenix] }", Encoding.Latin1);
        File.WriteAllText(config, "tunnels: tunnels.yaml # réseau", Encoding.Latin1);
        nbte.Variables["NBTE_CONFIG"] = config;
    }
}
