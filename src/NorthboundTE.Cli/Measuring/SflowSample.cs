using NorthboundTE.Core;
using NorthboundTE.Formats.Sampling;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Measuring;

/// <summary>Takes rates from the sFlow datagrams that switches send.</summary>
internal static class SflowSample
{
    /// <summary>Listens for the length of one sample. Null, at once, if no address is set.</summary>
    public static async Task<Measurement?> TakeAsync(
        TrafficSettings traffic,
        TimeProvider time,
        IProgress<string>? progress,
        CancellationToken cancellation
    )
    {
        if (traffic.Sflow is null)
        {
            return null;
        }

        if (traffic.Sample == TimeSpan.Zero)
        {
            throw new InputException("sFlow needs time to arrive; set --sample above zero");
        }

        using var collector = new SflowCollector(traffic.Sflow);
        progress?.Report($"Listening for sFlow on {collector.Address} for {Wording.Time(traffic.Sample)}");
        return await collector.MeasureAsync(traffic.Sample, traffic.Top, time, cancellation);
    }
}
