using NorthboundTE.Core;

namespace NorthboundTE.Formats.Tests;

/// <summary>Whatever a file holds, a reader returns something usable or an <see cref="InputException"/> that names the file.</summary>
public class FuzzTests
{
    internal static int Rounds => TestContext.Parameters.Get("FuzzRounds", 400);

    private static readonly string[] Splinters =
    [
        "\"",
        "'",
        "\n",
        "\r",
        "\t",
        " ",
        ",",
        ";",
        ":",
        "-",
        "#",
        "[",
        "]",
        "{",
        "}",
        "(",
        ")",
        "<",
        ">",
        "&a ",
        "*a",
        "<<: ",
        "? ",
        "!",
        "%",
        "|",
        "\\",
        "0",
        "-1",
        "1e999",
        "99999999999",
        "\e",
        "\uFEFF",
    ];

    [Test]
    public void Topologies(
        [Values(Samples.Yaml, Samples.Gml, Samples.GraphMl, Samples.RepetitaGraph, Samples.SndLib)] string sample
    ) =>
        Fuzz(sample, "net", text =>
            Samples
                .Topology(text)
                .Network.Links.All(link =>
                    link is { Capacity: >= 1, Delay: >= 0 } && link.From.Switch != link.To.Switch
                )
        );

    [Test]
    public void Demands([Values(Samples.Csv, Samples.Matrix, Samples.RepetitaDemands, Samples.SndLib)] string sample) =>
        Fuzz(sample, "load", text =>
            Samples
                .Demands(text)
                .Flows.All(flow => flow.Rate >= 0 && double.IsFinite(flow.Rate) && flow.Source != flow.Destination)
        );

    private static void Fuzz(string sample, string file, Func<string, bool> readsSoundly)
    {
        var random = new Random(sample.Length);
        Assert.That(readsSoundly(sample));
        for (var round = 0; round < Rounds; round++)
        {
            var text = Enumerable
                .Range(0, random.Next(1, 5))
                .Aggregate(sample, (damaged, _) => Damage(damaged, random));
            try
            {
                Assert.That(readsSoundly(text), text);
            }
            catch (Exception error) when (error is not AssertionException)
            {
                Assert.That(
                    error,
                    Is.TypeOf<InputException>().And.Message.StartsWith(file).And.Message.Not.Match(@"\p{Cc}"),
                    $"{text}\n{error}"
                );
            }
        }
    }

    private static string Damage(string text, Random random)
    {
        var at = random.Next(text.Length + 1);
        var length = Math.Min(random.Next(1, 30), text.Length - at);
        return random.Next(8) switch
        {
            0 => text[..at],
            1 or 2 => text.Remove(at, length),
            3 => text.Insert(random.Next(text.Length), text.Substring(at, length)),
            _ => text.Insert(at, Splinters[random.Next(Splinters.Length)]),
        };
    }
}
