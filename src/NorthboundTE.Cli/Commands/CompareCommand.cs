using System.CommandLine;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Formats.Report;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Views;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Commands;

internal sealed class CompareCommand : NbteCommand
{
    private readonly NetworkFiles _files = new();
    private readonly Option<string> _entrants = Valued(
        "--strategies",
        "LIST",
        "Those to run, each perhaps with a solver, as hifi,hifi/exact,devoflow (default: all but the integer programs)"
    );
    private readonly Option<string> _format = Valued(
        "--format",
        "text|csv|json",
        "How to print the result (default: text)"
    );
    private readonly Option<string> _report = Valued("--report", "FILE.html", "Also write the comparison as a page");

    public CompareCommand()
        : base(
            "compare",
            "Run strategies, solvers and baselines on one input, and print their figures side by side",
            "nbte compare --topology topologies/demo.yaml --demands topologies/demo.csv",
            "nbte compare --controller http://127.0.0.1:8181 --strategies hifi,hybrid,shortest --format csv"
        )
    {
        Offer([.. _files.Options, _entrants, _format, _report]);
        OfferSettings(
            Source.Settings | SettingGroup.Traffic,
            "new-flows",
            "delegate",
            "reserve",
            "allow-partition",
            "tunnel-ceiling",
            "tunnels",
            "time-limit",
            "max-vanished"
        );
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var (settings, terminal) = (invocation.Settings, invocation.Terminal);
        var format = Setting.Parse(_format.Name, invocation.Value(_format) ?? Wording.Word(settings.Format), value =>
            value.AsOneOf("text", "csv", "json")
        );
        var entrants = invocation.Value(_entrants)?.Split(',', StringSplitOptions.TrimEntries);

        terminal.Warn(settings.CheckTunnels());
        using var source = await Source.OpenAsync(invocation, _files);
        var seen = await source.ObserveAsync(invocation.Stop);
        var (snapshot, demands) = seen;
        terminal.Warn([.. snapshot.Warnings, .. demands.Warnings]);
        var rows = await Task.Run(() =>
                Comparison.Run(
                    snapshot,
                    demands,
                    settings.ForPlan(),
                    invocation.Time,
                    entrants,
                    settings.TimeLimit,
                    terminal
                )
            )
            .WaitAsync(invocation.Stop);

        var busiest = rows.Select(row => row.Figures).MaxBy(figures => figures?.MaxUtilization);
        terminal.Warn(CapacityHint.For(seen, busiest));
        invocation.Stop.ThrowIfCancellationRequested();
        if (invocation.Value(_report) is { } path)
        {
            OutputFile.Replace(path, draft => HtmlReport.Write(draft, snapshot.Network, rows));
        }

        switch (format)
        {
            case "json":
                terminal.PrintBytes(stream => ComparisonTable.WriteJson(stream, rows));
                break;
            case "csv":
                terminal.Print(writer => ComparisonTable.WriteCsv(writer, rows));
                break;
            default:
                terminal.Print(writer => ComparisonTable.WriteText(writer, rows, terminal.Colour));
                break;
        }

        return ExitCode.Done;
    }
}
