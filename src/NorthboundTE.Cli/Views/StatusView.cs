using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Views;

/// <summary>Shows how full the tables and how busy the links are. Text has the worst of each, and JSON all.</summary>
internal sealed class StatusView(Snapshot snapshot, Figures figures)
{
    /// <summary>With this many rows each, the lists of rules and links fit on one screen.</summary>
    private const int RowsShown = 10;

    /// <summary>As many as the JSON of a plan has.</summary>
    private const int UtilizationDecimals = 6;

    private Network Network => snapshot.Network;

    private IEnumerable<TableUse> Tables => Network.Switches.Select((_, index) => TableUse.Of(snapshot, index));

    private IEnumerable<int> Links => Enumerable.Range(0, Network.Links.Count);

    public void Print(Terminal terminal)
    {
        var known = Units.Count(figures.Flows, "flow");
        var counted = Units.Count(figures.ControlledFlows);
        var unrouted = Units.Count(figures.UnroutedFlows);
        terminal.Print($"{Wording.Size(Network)}; reactive forwarding is {(snapshot.Reactive ? "on" : "off")}");
        terminal.Print($"{known} known, {counted} counted, {unrouted} unrouted");
        terminal.Print("");
        PrintTables(terminal);
        terminal.Print("");
        if (Tables.Any(table => table.Groups > 0))
        {
            PrintGroupTables(terminal);
            terminal.Print("");
        }

        PrintLinks(terminal);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteBoolean("reactive", snapshot.Reactive);
        json.WriteNumber("hosts", Network.Hosts.Count);
        PlanJson.WriteFigures(json, "figures", figures, Network);
        json.WriteObjects("switches", Tables, table => WriteTable(json, table));
        json.WriteObjects("links", Links, link => WriteLink(json, link));
    }

    private static string Heading(string ofAll, string ofSome, int count) =>
        count <= RowsShown ? ofAll : $"{ofSome} {RowsShown} of {Units.Count(count)}";

    private static string[] TableRow(TableUse table) =>
        [
            table.Switch.Name,
            Units.Count(table.Rules),
            Units.Count(table.Ours),
            Units.Count(table.Reactive),
            Units.Count(table.Pending),
            Units.Count(table.Switch.TableSize),
            table.Switch.KnownTableSize is null ? "assumed" : "",
        ];

    private static string[] GroupTableRow(TableUse table) =>
        [
            table.Switch.Name,
            Units.Count(table.Groups),
            Units.Count(table.OurGroups),
            Units.Count(table.PendingGroups),
            Units.Count(table.Switch.GroupTableSize),
            table.Switch is { KnownGroupTableSize: null, GroupTableSize: > 0 } ? "assumed" : "",
        ];

    private static void WriteTable(Utf8JsonWriter json, TableUse table)
    {
        json.WriteString("id", table.Switch.Id);
        json.WriteString("name", table.Switch.Name);
        json.WriteNumber("rules", table.Rules);
        json.WriteNumber("ours", table.Ours);
        json.WriteNumber("reactive", table.Reactive);
        json.WriteNumber("pending", table.Pending);
        json.WriteNumber("tableSize", table.Switch.TableSize);
        json.WriteBoolean("assumed", table.Switch.KnownTableSize is null);
        json.WriteNumber("groups", table.Groups);
        json.WriteNumber("ourGroups", table.OurGroups);
        json.WriteNumber("pendingGroups", table.PendingGroups);
        json.WriteNumber("groupTableSize", table.Switch.GroupTableSize);
    }

    private void PrintTables(Terminal terminal)
    {
        var heading = Heading("Switch", "Fullest", Network.Switches.Count);
        var fullest = Tables.OrderByDescending(table => (double)table.Rules / table.Switch.TableSize).Take(RowsShown);
        string[] headings = [heading, ">Rules", ">Ours", ">Reactive", ">Pending", ">Size", ""];
        terminal.PrintColumns(headings, fullest.Select(TableRow));
    }

    private void PrintGroupTables(Terminal terminal)
    {
        var heading = Heading("Switch", "Fullest", Network.Switches.Count);
        var fullest = Tables.OrderByDescending(table =>
            (double)table.Groups / Math.Max(1, table.Switch.GroupTableSize)
        );
        string[] headings = [heading, ">Groups", ">Ours", ">Pending", ">Size", ""];
        terminal.PrintColumns(headings, fullest.Take(RowsShown).Select(GroupTableRow));
    }

    private void PrintLinks(Terminal terminal)
    {
        var heading = Heading("Link", "Busiest", Network.Links.Count);
        var busiest = Links.OrderByDescending(link => figures.Utilizations[link]).Take(RowsShown);
        terminal.PrintColumns([heading, ">Load", ">Capacity", ""], busiest.Select(LinkRow));
    }

    private string[] LinkRow(int index)
    {
        var link = Network.Links[index];
        var load = Units.Percent(figures.Utilizations[index]);
        var note = link.KnownCapacity is null ? "assumed" : "";
        return [Network.DescribeLink(index), load, Units.Rate(link.Capacity), note];
    }

    private void WriteLink(Utf8JsonWriter json, int index)
    {
        var link = Network.Links[index];
        json.WriteString("from", Network.Describe(link.From));
        json.WriteString("to", Network.Describe(link.To));
        json.WriteNumber("utilization", Math.Round(figures.Utilizations[index], UtilizationDecimals));
        json.WriteNumber("capacity", link.Capacity);
        json.WriteBoolean("assumed", link.KnownCapacity is null);
    }

    private sealed record TableUse(Switch Switch, int Rules, int Ours, int Reactive, int Pending)
    {
        public int Groups { get; private init; }

        public int OurGroups { get; private init; }

        public int PendingGroups { get; private init; }

        public static TableUse Of(Snapshot snapshot, int @switch)
        {
            var table = snapshot.Tables[@switch];
            var groups = snapshot.GroupsOn(@switch);
            var ours = table.Count(entry => entry.Owner == Owner.Ours);
            var reactive = table.Count(entry => entry.Owner == Owner.Reactive);
            var pending = table.Count(entry => entry.Pending);
            return new TableUse(snapshot.Network.Switches[@switch], table.Count, ours, reactive, pending)
            {
                Groups = groups.Count,
                OurGroups = groups.Count(entry => entry.Owner == Owner.Ours),
                PendingGroups = groups.Count(entry => entry.Pending),
            };
        }
    }
}
