using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Sampling;

namespace NorthboundTE.Formats.Tests.Sampling;

public class FlowSketchTests
{
    private const int Flows = 1_000_000;

    /// <summary>Zipf's law: the flow of rank r sends packets in proportion to r^-skew, and at least one. A low skew is the hard case.</summary>
    [TestCase(1.0, 50_000)]
    [TestCase(0.6, 1_000)]
    public void One_megabyte_finds_the_top_hundred_of_a_million_flows(double skew, int largest)
    {
        var random = new Random(1);
        var packets = Enumerable.Range(1, Flows).SelectMany(rank => Enumerable.Repeat(rank, Packets(rank))).ToArray();
        random.Shuffle(packets);

        var allocated = GC.GetAllocatedBytesForCurrentThread();
        var sketch = new FlowSketch(FlowMeter.LeastMemory);
        foreach (var rank in packets)
        {
            sketch.Add(new Headers { IpSrc = (uint)rank }, 1000);
        }

        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        var found = sketch
            .Candidates.OrderByDescending(flow => flow.Size)
            .Take(100)
            .Select(flow => (Rank: (int)flow.Key.IpSrc, flow.Size))
            .ToArray();
        var errors = found.Select(flow => Math.Abs((flow.Size / 1000 / Packets(flow.Rank)) - 1)).ToArray();
        TestContext.Out.WriteLine(
            $"{found.Count(flow => flow.Rank <= 100)} found in {allocated} bytes; error {errors.Average():P1} on average, {errors.Max():P1} at most"
        );

        Assert.That(allocated, Is.AtMost(1_000_000));
        Assert.That(found.Count(flow => flow.Rank <= 100), Is.AtLeast(95));
        Assert.That(errors.Average(), Is.LessThan(0.05));

        int Packets(int rank) => (int)Math.Ceiling(largest * Math.Pow(rank, -skew));
    }

    [Test]
    public void A_few_flows_are_counted_exactly()
    {
        var sketch = new FlowSketch(FlowMeter.LeastMemory);
        for (var packet = 0; packet < 3000; packet++)
        {
            sketch.Add(new Headers { SrcPort = (ushort)(packet % 1000) }, 1 + (packet % 1000));
        }

        Assert.That(
            sketch.Candidates.Select(flow => flow.Size / (1 + flow.Key.SrcPort)),
            Has.Exactly(1000).Items.And.All.EqualTo(3)
        );
    }
}
