namespace NorthboundTE.Cli.Tests;

public sealed class DemoTests
{
    [Test]
    public async Task The_demo_applies_a_plan_and_ends_with_an_empty_one_whatever_the_variables_say()
    {
        using var nbte = new CommandLine { Variables = { ["NBTE_PASSWORD"] = "wrong", ["NBTE_MAX_CHANGES"] = "0" } };

        var demo = await nbte.SucceedAsync("demo");

        Assert.That(demo.Output, Does.Match(@"(?s)to add.*Applied \d+ changes.*No changes"));
    }
}
