using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Documents;

public class NodeTests
{
    [TestCase("table-size: 40\nsolver: paper")]
    [TestCase("---\r\nTABLE_SIZE: '40'\r\nSolver: PAPER\r\n---\r\n")]
    [TestCase("{\n\t\"tableSize\":\t40.0,\n\t\"solver\":\"pa\\u0070er\"\n}")]
    [TestCase("base: &base {table-size: 1, solver: paper}\n<<: *base\nTable Size: 40")]
    public void Spelling_and_syntax_do_not_change_the_values(string text)
    {
        var root = Read(text);

        Assert.That(root.Required("table-size").AsInteger(), Is.EqualTo(40));
        Assert.That(root.Required("solver").AsEnum<SolverChoice>(), Is.EqualTo(SolverChoice.Paper));
    }

    [TestCase("\ntabel-size: 1", "doc, line 2: unknown key 'tabel-size'; did you mean 'table-size'?")]
    [TestCase("colour: red", "doc, line 1: unknown key 'colour'; expected one of table-size")]
    [TestCase("table-size: 1\ntable_size: 2", "doc, line 2: 'table_size' is already given on line 1")]
    [TestCase("table-size: 1\ntable-size: 2", "doc, line 2: 'table-size' is already given on line 1")]
    [TestCase("table-size:", "doc, line 1: 'table-size' is missing")]
    [TestCase("table-size: 1.5", "doc, line 1: '1.5' is not a whole number")]
    [TestCase("table-size: [1]", "doc, line 1: expected a single value, but found a list")]
    [TestCase("table-size: 1\n---\ntable-size: 2", "doc, line 3: a second document")]
    [TestCase("table-size: &a [*a]", "doc, line 1: the alias 'a' refers to nothing")]
    [TestCase("a: 1\nb: c: d", "doc, line 2: not valid YAML or JSON")]
    [TestCase("a: 1\nb:\n\t- c", "doc, line 3: not valid YAML or JSON: indent with spaces")]
    public void Mistakes_are_named_with_their_line(string text, string complaint) =>
        Assert.That(() => Read(text).Only("table-size").Required("table-size").AsInteger(), Complains(complaint));

    [Test]
    public void Aliases_cannot_blow_up()
    {
        var text = "a0: &a0 x";
        for (var level = 1; level <= 20; level++)
        {
            var aliases = Enumerable.Repeat($"*a{level - 1}", 10);
            text += $"\na{level}: &a{level} [{string.Join(", ", aliases)}]";
        }

        Assert.That(() => Read(text), Complains("doc, line 8: the file holds more than the limit"));
    }

    [Test]
    public void Nesting_is_limited() =>
        Assert.That(() => Read(new string('[', 100_000)), Complains("doc, line 1: values are nested deeper"));

    private static Node Read(string text) => YamlReader.Read(new TextFile("doc", text));
}
