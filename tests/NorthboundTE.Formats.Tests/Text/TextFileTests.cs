using System.Text;
using NorthboundTE.Formats.Text;
using NorthboundTE.Testing;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Text;

public sealed class TextFileTests : IDisposable
{
    private const string Content = "Zürich,250µs\n";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [TestCase("utf-8", false)]
    [TestCase("utf-8", true)]
    [TestCase("utf-16", false)]
    [TestCase("utf-16", true)]
    [TestCase("utf-16BE", false)]
    [TestCase("utf-16BE", true)]
    [TestCase("utf-32", true)]
    public void Unicode_is_read_with_or_without_its_mark(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        var file = TextFile.Read(Saved([.. marked ? encoding.Preamble : [], .. encoding.GetBytes(Content)]));

        Assert.That(file.Text, Is.EqualTo(Content));
        Assert.That(file.Notes, Is.Empty);
    }

    [Test]
    public void A_legacy_code_page_is_read_with_a_note()
    {
        var file = TextFile.Read(Saved(Encoding.Latin1.GetBytes(Content)));

        Assert.That(file.Text, Is.EqualTo(Content));
        Assert.That(file.Notes.Single(), Does.Contain("Windows-1252"));
    }

    [Test]
    public void What_cannot_be_read_is_named_with_the_cause()
    {
        var workbook = Saved([.. "PK"u8, 3, 4, 0, 0]);
        var missing = _folder.PathOf("none");
        var orphan = _folder.PathOf("a/b");

        Assert.That(() => TextFile.Read(workbook), Complains($"{workbook}: this is a workbook"));
        Assert.That(
            () => TextFile.Read(workbook, limit: 5),
            Complains($"{workbook}: the file is larger than the limit")
        );
        Assert.That(() => TextFile.Read(missing), Complains($"{missing}: no such file"));
        Assert.That(() => TextFile.Read(_folder.Path), Complains($"{_folder.Path}: this is a folder"));
        Assert.That(() => Files.WriteText(orphan, _ => { }), Complains($"cannot write {orphan}: no such folder"));
    }

    [TestCase("Zürich 東京", "Zürich 東京")]
    [TestCase("a\e[2Jb\r\n", @"a\u001b[2Jb\u000d\u000a")]
    [TestCase("\u009b\u202egnp", @"\u009b\u202egnp")]
    public void Printable_names_cannot_steer_a_terminal(string name, string shown) =>
        Assert.That(Names.Printable(name), Is.EqualTo(shown));

    private string Saved(byte[] bytes)
    {
        File.WriteAllBytes(_folder.PathOf("file"), bytes);
        return _folder.PathOf("file");
    }
}
