using System.Diagnostics;

namespace NorthboundTE.Cli.Tests;

/// <summary>In a line, a word that starts with <c>./</c> is a path in the test's folder.</summary>
[Platform(Exclude = "Win")]
public sealed class OverwriteTests
{
    [TestCase("plan --password-file ./secret --out ./secret")]
    [TestCase("plan --ca-file ./secret --report ./secret")]
    [TestCase("plan --out ./nbte.yaml")]
    [TestCase("plan --password-file ./secret --out ./link")]
    [TestCase("plan --password-file ./link --out ./secret")]
    [TestCase("plan --password-file ./secret --out ./here/here/secret")]
    [TestCase("plan --password-file ./secret --out ./hard")]
    [TestCase("plan --tunnels ./today/links.json --save-after ./today")]
    [TestCase("plan --snapshot ./today --save-after ./here/today")]
    [TestCase("plan --snapshot ./today --out ./today/flows.json")]
    [TestCase("plan --snapshot ./odl --report ./odl/any-name")]
    [TestCase("plan --out ./new --report ./here/new")]
    [TestCase("apply ./secret --yes --report ./link")]
    [TestCase("measure --password-file ./secret --out ./link")]
    [TestCase("compare --report ./demands.csv")]
    [TestCase("snapshot ./today --password-file ./today/hosts.json")]
    [TestCase("run --metrics-file ./demands.csv")]
    public async Task No_output_replaces_an_input(string line)
    {
        await using var lab = await PrepareAsync();
        var before = Contents(lab);

        var outcome = await lab.Nbte.RunAsync(Words(lab, line)).WaitAsync(TimeSpan.FromMinutes(1));

        outcome.AssertFailed(ExitCode.Error, "would be overwritten");
        Assert.That(Contents(lab), Is.EqualTo(before));
    }

    [TestCase("plan --snapshot ./today --out ./today/next.plan")]
    [TestCase("plan --password-file ./secret --out ./copy")]
    public async Task An_output_beside_an_input_or_just_like_it_is_written_again_and_again(string line)
    {
        await using var lab = await PrepareAsync();
        var words = Words(lab, line);

        await lab.Nbte.SucceedAsync(words);
        await lab.Nbte.SucceedAsync(words);

        Assert.That(File.ReadAllText((string)words[^1]), Does.Contain("formatVersion"));
    }

    private static async Task<Lab> PrepareAsync()
    {
        var lab = await Lab.StartAsync();
        var folder = lab.Nbte.Folder;
        var secret = folder.Write("secret", "rocks");
        lab.Nbte.Variables["NBTE_CONFIG"] = folder.Write("nbte.yaml", "version: 1");
        File.CreateSymbolicLink(folder.PathOf("link"), "secret");
        Directory.CreateSymbolicLink(folder.PathOf("here"), ".");
        File.SetLastWriteTimeUtc(folder.Write("copy", "rocks"), File.GetLastWriteTimeUtc(secret));
        using var hardLink = Process.Start("ln", [secret, folder.PathOf("hard")]);
        await hardLink.WaitForExitAsync();
        Directory.CreateDirectory(folder.PathOf("odl"));
        folder.Write("odl/any-name", """{"topology":[]}""");
        await lab.Nbte.SucceedAsync("snapshot", folder.PathOf("today"));
        return lab;
    }

    private static object[] Words(Lab lab, string line)
    {
        return [.. line.Split(' ').Select(Resolve)];

        string Resolve(string word) =>
            word.StartsWith("./", StringComparison.Ordinal) ? lab.Nbte.Folder.PathOf(word) : word;
    }

    private static string[] Contents(Lab lab)
    {
        string[] folders = ["", "today", "odl"];
        var files = folders.Select(lab.Nbte.Folder.PathOf).SelectMany(Directory.GetFiles);
        return [.. files.Order(StringComparer.Ordinal).Select(File.ReadAllText)];
    }
}
