using System.Text.RegularExpressions;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>A steady iperf3 flow, as its receiver reports it ten times a second.</summary>
internal sealed partial class UdpFlow(Job receiver)
{
    public const int Payload = 1400;

    /// <summary>The bytes of a frame for each byte of payload.</summary>
    public const double Overhead = (Payload + 42.0) / Payload;

    /// <summary>The datagrams so far, as the receiver counts them.</summary>
    public (int Sent, int Lost) Counts => (Sum("sent"), Sum("lost"));

    public double ShareDeliveredSince((int Sent, int Lost) earlier)
    {
        var (sent, lost) = Counts;
        return 1 - ((double)(lost - earlier.Lost) / (sent - earlier.Sent));
    }

    public Task KeepFlowingAsync(int datagrams = 15)
    {
        var goal = Sum("sent") + datagrams;
        return receiver.UntilAsync(_ => Sum("sent") >= goal);
    }

    /// <summary>A gap shows only when a later datagram arrives. One that was only overtaken is not counted.</summary>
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
