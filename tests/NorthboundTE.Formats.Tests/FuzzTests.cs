using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Formats.Tests;

/// <summary>
/// Whatever a file holds, a reader returns something usable or an <see cref="InputException"/> that names the file.
/// </summary>
public class FuzzTests
{
    private const int MostEditsPerRound = 4;
    private const int LongestEdit = 29;
    private const string FlatMatrix = "In 100 kbit/s\n14:00 0 1.5 2 3 0 4 0 5 6 0 7 8 0 9 0 1 2 3 0 0 0 0 0 0 0";

    /// <summary>Text that means something in one of the formats, or that a reader may trip over.</summary>
    private static readonly string[] Insertions =
    [
        .. "\"'\n\r\t ,;:-#[]{}()<>".Select(char.ToString),
        "&a ",
        "*a",
        "<<: ",
        "? ",
        .. "!%|\\0".Select(char.ToString),
        "-1",
        "1e999",
        "99999999999",
        "\e",
        "\uFEFF",
    ];

    internal static int Rounds => TestContext.Parameters.Get("FuzzRounds", 400);

    [Test]
    public void Topologies(
        [Values(Samples.Yaml, Samples.Gml, Samples.GraphMl, Samples.RepetitaGraph, Samples.SndLib)] string sample
    ) => Fuzz(sample, "net", text => Samples.Topology(text).Network.Links.All(IsUsable));

    [Test]
    public void Demands([Values(Samples.Csv, Samples.Matrix, Samples.RepetitaDemands, Samples.SndLib)] string sample) =>
        Fuzz(sample, "load", text => Samples.Demands(text).Flows.All(IsUsable));

    [Test]
    public void Files_of_researchers([Values(Samples.SndLibXml, Samples.NodeLink, Samples.Dot)] string sample) =>
        Topologies(sample);

    [Test]
    public void Demands_of_researchers([Values(Samples.SndLibXml, Samples.NodeLink, FlatMatrix)] string sample) =>
        Demands(sample);

    private static bool IsUsable(Link link) =>
        link is { Capacity: >= 1, Delay: >= 0 } && link.From.Switch != link.To.Switch;

    private static bool IsUsable(Flow flow) =>
        flow.Rate >= 0 && double.IsFinite(flow.Rate) && flow.Source != flow.Destination;

    private static void Fuzz(string sample, string file, Func<string, bool> readsAsUsable)
    {
        var random = new Random(sample.Length);
        Assert.That(readsAsUsable(sample));
        for (var round = 0; round < Rounds; round++)
        {
            var text = Damage(sample, random);
            try
            {
                Assert.That(readsAsUsable(text), text);
            }
            catch (Exception error) when (error is not AssertionException)
            {
                var context = $"{text}\n{error}";
                Assert.That(error, Is.TypeOf<InputException>(), context);
                Assert.That(error.Message, Does.StartWith(file).And.Not.Match(@"\p{Cc}"), context);
            }
        }
    }

    private static string Damage(string text, Random random)
    {
        var edits = random.Next(1, MostEditsPerRound + 1);
        for (var edit = 0; edit < edits; edit++)
        {
            text = EditOnce(text, random);
        }

        return text;
    }

    private static string EditOnce(string text, Random random)
    {
        var offset = random.Next(text.Length + 1);
        var length = Math.Min(random.Next(1, LongestEdit + 1), text.Length - offset);
        return random.Next(8) switch
        {
            0 => text[..offset],
            1 or 2 => text.Remove(offset, length),
            3 => text.Insert(random.Next(text.Length), text.Substring(offset, length)),
            _ => text.Insert(offset, Insertions[random.Next(Insertions.Length)]),
        };
    }
}
