using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Core.Replay;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Report;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Formats.Views;
using NorthboundTE.Strategies.Replay;

namespace NorthboundTE.Cli.Commands;

internal sealed class ReplayCommand : NbteCommand
{
    /// <summary>Enough to turn bit/s into Tbit/s or back, and far from where a rate overflows.</summary>
    private const double MostScale = 1e12;

    private readonly NetworkFiles _files = new();
    private readonly Option<string> _scale = Valued("--scale", "FACTOR", "Multiply every rate by this (default: 1)");
    private readonly Option<bool> _cycles = Toggle("--cycles", "List every cycle; in CSV, in place of the summary");
    private readonly Option<string> _format = Valued(
        "--format",
        "text|csv|json",
        "How to print the result (default: text)"
    );
    private readonly Option<string> _report = Valued("--report", "FILE.html", "Also write a page with the curves");

    public ReplayCommand()
        : base(
            "replay",
            "Plan on each interval of recorded traffic and judge the plan on the next, beside ECMP and the optimum",
            "nbte replay --topology abilene.xml --demands last-week --report replay.html",
            "nbte replay --topology abilene.xml --demands matrices.txt --scale 5 --cycles --format csv"
        )
    {
        AddOptions([.. _files.Options, _scale, _cycles, _format, _report]);
        AddSettings(NetworkSettings | SettingGroup.Planning, "demands", "demands-unit", "max-changes", "max-vanished");

        var demands = Options.Single(option => option.Name == "--demands");
        demands.HelpName = "FOLDER-OR-FILE";
        demands.Description = "A folder with a demands file for each interval, or a file with a matrix on each line";
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var formatName = invocation.Value(_format) ?? Wording.Word(invocation.Settings.Format);
        var format = Setting.Parse(_format.Name, formatName, value => value.AsOneOf("text", "csv", "json"));
        var scale = invocation.Value(_scale, AsScale) ?? 1;
        var path = invocation.Settings.Traffic.DemandsFile
            ?? throw new InputException("name the recorded traffic: --demands FOLDER or --demands FILE");

        var snapshot = await ReadNetworkAsync(invocation);
        var replay = await Task.Run(() => Replay(invocation, snapshot, path, scale)).WaitAsync(invocation.Stop);

        invocation.Stop.ThrowIfCancellationRequested();
        if (invocation.Value(_report) is { } report)
        {
            OutputFile.Replace(report, draft => HtmlReport.Write(draft, replay));
        }

        Print(invocation, replay, format);
        return ExitCode.Done;
    }

    protected override IEnumerable<string?> Inputs(Invocation invocation)
    {
        var folder = invocation.Settings.Traffic.DemandsFile;
        var intervals = Directory.Exists(folder) ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions()) : [];
        return base.Inputs(invocation).Concat(intervals);
    }

    private static double AsScale(Node value)
    {
        var scale = value.AsNumber();
        return scale is >= 1 / MostScale and <= MostScale
            ? scale
            : throw value.Error($"{Names.Quote(value.Text)} is not a factor from 1e-12 to 1e12");
    }

    private static ReplayResult Replay(Invocation invocation, Snapshot snapshot, string path, double scale)
    {
        var settings = invocation.Settings;
        var series = DemandSeries.Open(path, snapshot.Network, settings.Traffic.DemandsUnit);
        var count = CheckAndCount(invocation, snapshot, series);
        if (count < 2)
        {
            throw new InputException(
                $"{path}: it holds {Units.Count(count, "interval")}, and a replay needs two or more. "
                    + "Give a folder of demands files, or a file with a matrix on each line"
            );
        }

        var options = new ReplayOptions
        {
            Scale = scale,
            TimeLimit = settings.TimeLimit,
            Clock = invocation.Time,
            Guard = plan => ChangeLimit.Check(plan, settings.Guards.MaxChanges),
            Progress = new CycleProgress(invocation.Terminal, cycles: count - 1, invocation.Time),
        };
        var intervals = series.Intervals.Select(interval => (interval.Label, interval.Demands));
        options.Progress.Report(0);
        return Replayer.Run(snapshot, intervals, settings.ForPlan(), options, invocation.Stop);
    }

    /// <summary>Reads the whole series ahead, so that a mistake near its end does not wait for every plan.</summary>
    private static int CheckAndCount(Invocation invocation, Snapshot snapshot, DemandSeries series)
    {
        invocation.Terminal.Report("Reading the traffic");
        var count = 0;
        foreach (var interval in series.Intervals)
        {
            invocation.Stop.ThrowIfCancellationRequested();
            invocation.SizeLimit.CheckPlan(snapshot, interval.Demands, invocation.Settings.Plan);
            count++;
        }

        return count;
    }

    private async Task<Snapshot> ReadNetworkAsync(Invocation invocation)
    {
        invocation.Terminal.Warn(invocation.Settings.CheckTunnels());
        using var source = await _files.OpenOrConnectAsync(invocation);
        var snapshot = await new NetworkReader(invocation, source).ReadSettledAsync(invocation.Stop);
        NetworkGuard.RequirePlannable(snapshot, invocation.Settings);
        return snapshot;
    }

    private void Print(Invocation invocation, ReplayResult replay, string format)
    {
        var terminal = invocation.Terminal;
        var listCycles = invocation.Value(_cycles);
        switch (format)
        {
            case "json":
                terminal.PrintBytes(stream => ReplayJson.Write(stream, replay));
                break;
            case "csv":
                terminal.Warn(replay.Warnings);
                terminal.Print(writer => ReplayCsv.Write(writer, replay, listCycles));
                break;
            default:
                terminal.Print(writer => ReplayText.Write(writer, replay, listCycles, terminal.Colour));
                break;
        }
    }
}
