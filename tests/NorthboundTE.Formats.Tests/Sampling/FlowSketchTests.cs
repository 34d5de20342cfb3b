using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Sampling;

namespace NorthboundTE.Formats.Tests.Sampling;

public class FlowSketchTests
{
    private const int Flows = 1_000_000;
    private const int Top = 100;
    private const int PacketSize = 1000;

    /// <summary>
    /// Zipf's law: the flow of rank r sends packets in proportion to r^-skew, and at least one. A low skew is the hard
    /// case.
    /// </summary>
    [TestCase(1.0, 50_000)]
    [TestCase(0.6, 1_000)]
    public void One_megabyte_finds_the_top_hundred_of_a_million_flows(double skew, int largest)
    {
        var random = new Random(1);
        var packets = Enumerable.Range(1, Flows).SelectMany(rank => Enumerable.Repeat(rank, Packets(rank))).ToArray();
        random.Shuffle(packets);

        var allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        var sketch = new FlowSketch(FlowMeter.LeastMemory);
        foreach (var rank in packets)
        {
            sketch.Add(new Headers { IpSrc = (uint)rank }, PacketSize);
        }

        var allocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;

        var largestFound = sketch.Candidates.OrderByDescending(flow => flow.Size).Take(Top);
        var found = largestFound.Select(flow => (Rank: (int)flow.Key.IpSrc, Packets: flow.Size / PacketSize)).ToArray();
        var correct = found.Count(flow => flow.Rank <= Top);
        var errors = found.Select(flow => Math.Abs((flow.Packets / Packets(flow.Rank)) - 1)).ToArray();
        TestContext.Out.WriteLine(
            $"{correct} found in {allocated} bytes; error {errors.Average():P1} on average, {errors.Max():P1} at most"
        );

        Assert.That(allocated, Is.AtMost(1_000_000));
        Assert.That(correct, Is.AtLeast(95));
        Assert.That(errors.Average(), Is.LessThan(0.05));

        int Packets(int rank) => (int)Math.Ceiling(largest * Math.Pow(rank, -skew));
    }

    [Test]
    public void A_few_flows_are_counted_exactly()
    {
        var sketch = new FlowSketch(FlowMeter.LeastMemory);
        for (var packet = 0; packet < 3000; packet++)
        {
            var port = (ushort)(packet % 1000);
            sketch.Add(new Headers { SrcPort = port }, size: 1 + port);
        }

        var packetsCounted = sketch.Candidates.Select(flow => flow.Size / (1 + flow.Key.SrcPort));
        Assert.That(packetsCounted, Has.Exactly(1000).Items.And.All.EqualTo(3));
    }
}
