using System.CommandLine;
using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Captures;
using NorthboundTE.Formats.Sampling;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Cli.Commands;

internal sealed class MeasureCommand : NbteCommand
{
    private readonly NetworkFiles _files = new();
    private readonly Option<string> _capture = Valued(
        "--pcap",
        "FILE",
        "A pcap or pcapng file of sFlow datagrams or of plain traffic"
    );
    private readonly Option<string> _out = Valued(
        "--out",
        "FILE",
        "Where to write the demands (default: standard output)"
    );

    public MeasureCommand()
        : base(
            "measure",
            "Write the largest flows as a demands file, from a capture, from sFlow, or else from rule counters",
            "nbte measure --sflow 127.0.0.1:6343 --sample 30s --top 100 --out demands.csv",
            "nbte measure --pcap traffic.pcapng",
            "nbte measure --controller http://127.0.0.1:8181"
        )
    {
        AddOptions([_capture, _out, .. _files.Options]);
        AddSettings(SettingGroup.Connection, "sflow", "sample", "top");
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var sampled = await SampleAsync(invocation);
        var (write, summary) = sampled is null
            ? await ReadCountersAsync(invocation)
            : new Result(sampled.Write, sampled.Summary);

        invocation.Stop.ThrowIfCancellationRequested();
        if (invocation.Value(_out) is { } path)
        {
            OutputFile.WriteText(path, write);
        }
        else
        {
            invocation.Terminal.Print(write);
        }

        invocation.Terminal.Say(summary);
        return ExitCode.Done;
    }

    /// <summary>Null if neither a capture nor an sFlow address is given.</summary>
    private async Task<Measurement?> SampleAsync(Invocation invocation)
    {
        var traffic = invocation.Settings.Traffic;
        if (invocation.Value(_capture) is { } path)
        {
            invocation.Terminal.Report("Reading the capture");
            return CaptureFile.Measure(path, traffic.Top, invocation.Stop);
        }

        return await SflowSample.TakeAsync(traffic, invocation.Time, invocation.Terminal, invocation.Stop);
    }

    private async Task<Result> ReadCountersAsync(Invocation invocation)
    {
        // A demands file in the settings must not take the place of the measurement.
        var traffic = invocation.Settings.Traffic with { DemandsFile = null };
        var settings = invocation.Settings with { Traffic = traffic };
        invocation = invocation with { Settings = settings };

        using var source = await _files.OpenOrConnectAsync(invocation);
        var network = new NetworkReader(invocation, source);
        var observation = await new TrafficReader(invocation, network).SampleAsync(invocation.Stop);
        invocation.Terminal.Warn(observation.Warnings);

        var flows = observation.Demands.Flows;
        var largest = flows.OrderByDescending(flow => flow.Rate).Take(traffic.Top);
        var demands = new Demands([.. largest.Select(flow => flow with { Rate = Math.Round(flow.Rate) })]);
        var summary = $"{Units.Count(demands.Flows.Count)} of the {Units.Count(flows.Count, "flow")} that rules count";
        return new Result(writer => DemandsFile.Write(writer, demands, observation.Snapshot.Network), summary);
    }

    /// <param name="Write">Writes the demands file.</param>
    private sealed record Result(Action<TextWriter> Write, string Summary);
}
