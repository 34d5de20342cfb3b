using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests;

public class ManualTests
{
    [Test]
    public void The_files_shown_in_the_manual_can_be_read()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/file-formats.md"));
        var blocks = page.Split("```").Select(block => block.Split('\n', 2));
        var textOfLanguage = blocks.ToLookup(block => block[0], block => block[^1]);

        var network = Samples.Topology(textOfLanguage["yaml"].Single()).Network;
        var demands = textOfLanguage["csv"].Select(text => Samples.Demands(text, network));

        var totalRates = demands.Select(file => file.Flows.Sum(flow => flow.Rate));
        Assert.That(totalRates, Is.EqualTo([1404e6, 610e6]));
    }
}
