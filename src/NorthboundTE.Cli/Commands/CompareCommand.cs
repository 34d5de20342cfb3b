using System.CommandLine;
using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Report;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Views;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Commands;

internal sealed class CompareCommand : NbteCommand
{
    /// <summary>The planning settings that hold for every strategy compared.</summary>
    private static readonly string[] SharedSettings =
    [
        "new-flows",
        "delegate",
        "reserve",
        "allow-partition",
        "tunnel-ceiling",
        "tunnels",
        "time-limit",
        "max-vanished",
    ];

    private readonly NetworkFiles _files = new();
    private readonly Option<string> _strategies = Valued(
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
        AddOptions([.. _files.Options, _strategies, _format, _report]);
        AddSettings(NetworkSettings | SettingGroup.Traffic, SharedSettings);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var formatName = invocation.Value(_format) ?? Wording.Word(invocation.Settings.Format);
        var format = Setting.Parse(_format.Name, formatName, value => value.AsOneOf("text", "csv", "json"));
        var observation = await PlanInput.ReadAsync(invocation, _files);
        invocation.Terminal.Warn(observation.Warnings);

        var rows = await Task.Run(() => Compare(invocation, observation)).WaitAsync(invocation.Stop);
        var busiest = rows.Select(row => row.Figures).MaxBy(figures => figures?.MaxUtilization);
        invocation.Terminal.Warn(CapacityHint.For(observation, busiest));

        invocation.Stop.ThrowIfCancellationRequested();
        if (invocation.Value(_report) is { } path)
        {
            OutputFile.Replace(path, draft => HtmlReport.Write(draft, observation.Snapshot.Network, rows));
        }

        Print(invocation.Terminal, rows, format);
        return ExitCode.Done;
    }

    private static void Print(Terminal terminal, IReadOnlyList<ComparisonRow> rows, string format)
    {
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
    }

    private IReadOnlyList<ComparisonRow> Compare(Invocation invocation, Observation observation)
    {
        var (snapshot, demands) = observation;

        // Backups would add to every strategy's rules, and blur the differences between them.
        var settings = invocation.Settings.ForPlan() with { Protect = Protection.Off };
        var timeLimit = invocation.Settings.TimeLimit;
        var strategies = invocation.Value(_strategies)?.Split(',', StringSplitOptions.TrimEntries);
        return Comparison.Run(snapshot, demands, settings, invocation.Time, strategies, timeLimit, invocation.Terminal);
    }
}
