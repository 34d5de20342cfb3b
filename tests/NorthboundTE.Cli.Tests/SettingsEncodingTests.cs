using System.Text;
using System.Text.Json;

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

        Assert.That(
            outcome.Error,
            Does.Match("warning: .*nbte.yaml is not UTF-8").And.Match("warning: .*tunnels.yaml is not UTF-8")
        );
    }

    [Test]
    public async Task Run_gives_these_warnings_in_its_log()
    {
        await using var lab = await Lab.StartAsync();
        WriteLegacyFiles(lab.Nbte);
        await using var run = lab.Nbte.Start("run", "--log-format", "json");
        await run.UntilSaysAsync("tunnels.yaml is not UTF-8");

        var log = (await run.StopAsync()).Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);

        Assert.That(
            log.Select(line => JsonElement.Parse(line).GetProperty("event").GetString()),
            Has.Exactly(2).EqualTo("settings")
        );
    }

    private static void WriteLegacyFiles(CommandLine nbte)
    {
        File.WriteAllText(
            nbte.Folder.PathOf("tunnels.yaml"),
            "- { name: côte, path: [seattle, phoenix] }",
            Encoding.Latin1
        );
        File.WriteAllText(
            nbte.Variables["NBTE_CONFIG"] = nbte.Folder.PathOf("nbte.yaml"),
            "tunnels: tunnels.yaml # réseau",
            Encoding.Latin1
        );
    }
}
