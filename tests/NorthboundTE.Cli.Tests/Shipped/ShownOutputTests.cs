namespace NorthboundTE.Cli.Tests.Shipped;

public sealed class ShownOutputTests
{
    private const string Printed = "Plan\n\nBusiest link   60.0%\nhifi   4   187 ms\n3 to add.\n";

    [TestCase(Printed)]
    [TestCase("Plan\n...\n3 to add.")]
    [TestCase("...\nBusiest link 60.0%\n...")]
    [TestCase("...\nhifi  4  1.2 s\n...")]
    public void A_page_may_elide_lines_and_show_other_times(string shown) =>
        Assert.That(ShownOutput.Matches(shown, Printed), Is.True);

    [TestCase("...\nBusiest link 60.1%\n...")]
    [TestCase("...\nhifi 5 187 ms\n...")]
    [TestCase("...\n3 to add.\n...\nPlan\n...")]
    [TestCase("Plan\n3 to add.")]
    [TestCase("Plan")]
    [TestCase("")]
    public void A_page_may_not_change_reorder_or_silently_drop_a_line(string shown) =>
        Assert.That(ShownOutput.Matches(shown, Printed), Is.False);
}
