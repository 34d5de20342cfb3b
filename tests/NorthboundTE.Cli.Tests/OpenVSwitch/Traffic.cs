using System.Text.RegularExpressions;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>Fifty pings a second, until the testbed goes.</summary>
internal sealed partial class Pings(Job ping)
{
    private int[] Answered =>
        [.. Sequence().Matches(ping.Output).Select(reply => int.Parse(reply.Groups[1].Value, null))];

    public Task KeepFlowingAsync(int replies = 15)
    {
        var goal = Answered.Length + replies;
        return ping.UntilAsync(_ => Answered.Length >= goal);
    }

    /// <summary>The pings up to now that had no reply, or two. Later ones are awaited first, so that none is still on its way.</summary>
    public async Task<int[]> MishandledAsync()
    {
        await KeepFlowingAsync(replies: 1);
        var last = Answered.Max();
        await KeepFlowingAsync();
        var replies = Answered.ToLookup(sequence => sequence);
        return [.. Enumerable.Range(1, last).Where(sequence => replies[sequence].Count() != 1)];
    }

    [GeneratedRegex(@"bytes from .* icmp_seq=(\d+)")]
    private static partial Regex Sequence();
}

/// <summary>A steady iperf3 flow, as its receiver reports it ten times a second.</summary>
internal sealed partial class UdpFlow(Job receiver)
{
    public const int Payload = 1400;

    /// <summary>The bytes of a frame for each byte of payload.</summary>
    public const double Overhead = (Payload + 42.0) / Payload;

    public Task KeepFlowingAsync(int datagrams = 15)
    {
        var goal = Sum("sent") + datagrams;
        return receiver.UntilAsync(_ => Sum("sent") >= goal);
    }

    /// <summary>A gap shows only when a later datagram arrives. One that was merely overtaken is taken off again.</summary>
    public async Task<int> LostAsync()
    {
        await KeepFlowingAsync();
        return Sum("lost");
    }

    [GeneratedRegex(@"ms +(?<lost>-?\d+)/(?<sent>\d+) ")]
    private static partial Regex Report();

    private int Sum(string column) =>
        Report().Matches(receiver.Output).Sum(report => int.Parse(report.Groups[column].Value, null));
}
