using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests;

public class ManualTests
{
    [Test]
    public void The_files_shown_in_the_manual_can_be_read()
    {
        var blocks = File.ReadAllText(Repository.PathOf("docs/file-formats.md"))
            .Split("```")
            .Select(block => block.Split('\n', 2))
            .ToLookup(block => block[0], block => block[^1]);
        var network = Samples.Topology(blocks["yaml"].Single()).Network;

        Assert.That(
            blocks["csv"].Select(text => Samples.Demands(text, network).Flows.Sum(flow => flow.Rate)),
            Is.EqualTo([1404e6, 610e6])
        );
    }
}
