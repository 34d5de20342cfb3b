using NorthboundTE.Formats.Text;
using NorthboundTE.Testing;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Text;

public class GzipTests
{
    private static readonly byte[] Rows = Packed([.. "src,dst,rate\nalice,bob,5M\n"u8]);

    [Test]
    public void Packed_files_are_read_also_when_joined()
    {
        Assert.That(Read(Rows), Is.EqualTo("src,dst,rate\nalice,bob,5M\n"));
        Assert.That(Read([.. Rows, .. Packed([.. "end"u8])]), Is.EqualTo("src,dst,rate\nalice,bob,5M\nend"));
    }

    [Test]
    public void One_that_is_cut_short_is_refused([Values(1, 8, 12, 30)] int missing) =>
        Assert.That(() => Read(Rows[..^missing]), Throws.Exception.With.Message.EndsWith("damaged or cut short"));

    [Test]
    public void The_limit_holds_for_the_unpacked_text() =>
        Assert.That(() => Read(Packed(new byte[2 << 20])), Throws.Exception.With.Message.EndsWith("limit of 1 MiB"));

    private static string Read(byte[] bytes)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.PathOf("file"), bytes);
        return TextFile.Read(folder.PathOf("file"), limit: 1 << 20).Text;
    }
}
