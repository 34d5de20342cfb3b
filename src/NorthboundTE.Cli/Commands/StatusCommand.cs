using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

internal sealed class StatusCommand : NbteCommand
{
    private const int RowsShown = 10;

    private readonly NetworkFiles _files = new();

    public StatusCommand()
        : base(
            "status",
            "Show the fullest tables and the busiest links as they are now",
            "nbte status --controller http://127.0.0.1:8181 --sample 5s"
        )
    {
        Offer(_files.Options);
        OfferSettings(Source.Settings | SettingGroup.Traffic | SettingGroup.Output);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        using var source = await Source.OpenAsync(invocation, _files);
        var seen = await source.SampleAsync(await source.ReadAsync(invocation.Stop), invocation.Stop);
        var (snapshot, demands) = seen;
        invocation.Terminal.Warn([.. snapshot.Warnings, .. demands.Warnings]);

        invocation.SizeLimit.CheckWalk(snapshot, demands);
        var figures = Verifier.Measure(snapshot, demands);
        invocation.Terminal.Warn(CapacityHint.For(seen, figures));
        if (invocation.WantsJson)
        {
            invocation.Terminal.PrintJson(json => WriteJson(json, snapshot, figures));
        }
        else
        {
            PrintText(invocation.Terminal, snapshot, figures);
        }

        return ExitCode.Done;
    }

    private static IEnumerable<TableUse> Tables(Snapshot snapshot) =>
        snapshot.Network.Switches.Zip(snapshot.Tables, (@switch, table) =>
            new TableUse(
                @switch,
                table.Count,
                table.Count(entry => entry.Owner == Owner.Ours),
                table.Count(entry => entry.Owner == Owner.Reactive),
                table.Count(entry => entry.Pending)
            )
        );

    private static void PrintText(Terminal terminal, Snapshot snapshot, Figures figures)
    {
        var network = snapshot.Network;
        terminal.Print($"{Wording.Size(network)}; reactive forwarding is {(snapshot.Reactive ? "on" : "off")}");
        terminal.Print(
            $"{Units.Count(figures.Flows, "flow")} known, {Units.Count(figures.ControlledFlows)} counted, {Units.Count(figures.UnroutedFlows)} unrouted"
        );

        terminal.Print("");
        terminal.PrintColumns(
            [
                Heading("Switch", "Fullest", network.Switches.Count),
                ">Rules",
                ">Ours",
                ">Reactive",
                ">Pending",
                ">Size",
                "",
            ],
            Tables(snapshot)
                .OrderByDescending(table => (double)table.Rules / table.Switch.TableSize)
                .Take(RowsShown)
                .Select(table =>
                    (string[])
                        [
                            table.Switch.Name,
                            .. new[]
                            {
                                table.Rules,
                                table.Ours,
                                table.Reactive,
                                table.Pending,
                                table.Switch.TableSize,
                            }.Select(count => Units.Count(count)),
                            table.Switch.KnownTableSize is null ? "assumed" : "",
                        ]
                )
        );

        terminal.Print("");
        terminal.PrintColumns(
            [Heading("Link", "Busiest", network.Links.Count), ">Load", ">Capacity", ""],
            figures
                .Utilizations.Index()
                .OrderByDescending(link => link.Item)
                .Take(RowsShown)
                .Select(link =>
                    new[]
                    {
                        network.DescribeLink(link.Index),
                        Units.Percent(link.Item),
                        Units.Rate(network.Links[link.Index].Capacity),
                        network.Links[link.Index].KnownCapacity is null ? "assumed" : "",
                    }
                )
        );

        static string Heading(string ofAll, string ofSome, int count) =>
            count <= RowsShown ? ofAll : $"{ofSome} {RowsShown} of {Units.Count(count)}";
    }

    private static void WriteJson(Utf8JsonWriter json, Snapshot snapshot, Figures figures)
    {
        var network = snapshot.Network;
        json.WriteBoolean("reactive", snapshot.Reactive);
        json.WriteNumber("hosts", network.Hosts.Count);
        PlanJson.WriteFigures(json, "figures", figures, network);
        json.WriteObjects("switches", Tables(snapshot), table =>
        {
            json.WriteString("id", table.Switch.Id);
            json.WriteString("name", table.Switch.Name);
            json.WriteNumber("rules", table.Rules);
            json.WriteNumber("ours", table.Ours);
            json.WriteNumber("reactive", table.Reactive);
            json.WriteNumber("pending", table.Pending);
            json.WriteNumber("tableSize", table.Switch.TableSize);
            json.WriteBoolean("assumed", table.Switch.KnownTableSize is null);
        });
        json.WriteObjects("links", network.Links.Index(), link =>
        {
            json.WriteString("from", network.Describe(link.Item.From));
            json.WriteString("to", network.Describe(link.Item.To));
            json.WriteNumber("utilization", Math.Round(figures.Utilizations[link.Index], 6));
            json.WriteNumber("capacity", link.Item.Capacity);
            json.WriteBoolean("assumed", link.Item.KnownCapacity is null);
        });
    }

    private sealed record TableUse(Switch Switch, int Rules, int Ours, int Reactive, int Pending);
}
