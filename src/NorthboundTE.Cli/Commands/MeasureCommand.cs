using System.CommandLine;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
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
        Offer([_capture, _out, .. _files.Options]);
        OfferSettings(SettingGroup.Connection, "sflow", "sample", "top");
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var (write, summary) = await SampleAsync(invocation) is { } sampled
            ? (sampled.Write, sampled.Summary)
            : await CountAsync(invocation);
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

    private async Task<Measurement?> SampleAsync(Invocation invocation)
    {
        var traffic = invocation.Settings.Traffic;
        if (invocation.Value(_capture) is { } path)
        {
            invocation.Terminal.Report("Reading the capture");
            return CaptureFile.Measure(path, traffic.Top, invocation.Stop);
        }

        return await Sflow.MeasureAsync(traffic, invocation.Time, invocation.Terminal, invocation.Stop);
    }

    private async Task<(Action<TextWriter> Write, string Summary)> CountAsync(Invocation invocation)
    {
        var traffic = invocation.Settings.Traffic with { DemandsFile = null };
        using var source = await Source.OpenAsync(
            invocation with
            {
                Settings = invocation.Settings with { Traffic = traffic },
            },
            _files
        );
        var (snapshot, demands) = await source.SampleAsync(await source.ReadAsync(invocation.Stop), invocation.Stop);
        invocation.Terminal.Warn([.. snapshot.Warnings, .. demands.Warnings]);

        var largest = new Demands([
            .. demands
                .Flows.OrderByDescending(flow => flow.Rate)
                .Take(traffic.Top)
                .Select(flow => flow with { Rate = Math.Round(flow.Rate) }),
        ]);
        return (
            writer => DemandsFile.Write(writer, largest, snapshot.Network),
            $"{Units.Count(largest.Flows.Count)} of the {Units.Count(demands.Flows.Count, "flow")} that rules count"
        );
    }
}
