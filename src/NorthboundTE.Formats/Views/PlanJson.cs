using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Formats.Views;

/// <summary>A plan as one JSON object, for scripts.</summary>
public static class PlanJson
{
    /// <param name="summary">Leave out <c>changes</c> and <c>groupChanges</c>.</param>
    /// <param name="writeMore">Adds a command's own properties, such as the outcome of an apply.</param>
    public static void Write(Stream stream, Plan plan, bool summary = false, Action<Utf8JsonWriter>? writeMore = null)
    {
        Json.WriteDocument(stream, WriteProperties);

        void WriteProperties(Utf8JsonWriter json)
        {
            WriteSummary(json, plan);
            writeMore?.Invoke(json);
            if (!summary)
            {
                WriteChanges(json, plan);
            }
        }
    }

    /// <summary>A property in the shape of a plan's <c>before</c> and <c>after</c>.</summary>
    public static void WriteFigures(Utf8JsonWriter json, string name, Figures figures, Network network)
    {
        json.WriteStartObject(name);
        json.WriteNumber("maxRules", figures.MaxRules);
        json.WriteNumber("totalRules", figures.TotalRules);
        json.WriteNumber("flows", figures.Flows);
        json.WriteNumber("controlledFlows", figures.ControlledFlows);
        json.WriteNumber("unroutedFlows", figures.UnroutedFlows);
        json.WriteNumber("boundsMissed", figures.BoundsMissed);
        json.WriteFigure("maxUtilization", figures.MaxUtilization);
        json.WriteFigure("meanExtraHops", figures.ExtraHops.Mean);
        json.WriteFigure("worstExtraHops", figures.ExtraHops.Worst);
        json.WriteFigure("meanExtraDelay", figures.ExtraDelay?.Mean);
        json.WriteFigure("worstExtraDelay", figures.ExtraDelay?.Worst);
        json.WriteString("busiestLink", figures.BusiestLink is { } link ? network.DescribeLink(link) : null);
        json.WriteString("fullestSwitch", figures.FullestSwitch is { } @switch ? network.Switches[@switch].Name : null);
        json.WriteEndObject();
    }

    private static void WriteSummary(Utf8JsonWriter json, Plan plan)
    {
        var network = plan.Current.Network;
        var summary = new PlanSummary(plan);
        json.WriteString("strategy", plan.Settings.Strategy);
        json.WriteString("solver", Wording.Word(plan.Settings.Solver));
        json.WriteString("newFlows", Wording.Word(plan.Settings.NewFlows));
        WriteFigures(json, "before", plan.Before, network);
        WriteFigures(json, "after", plan.After, network);
        json.WriteCuts("cutsBefore", plan.CutsBefore, network);
        json.WriteCuts("cutsAfter", plan.CutsAfter, network);
        WriteLoadAndTable(json, "bounds", plan.LoadBound, plan.TableBound);
        WriteLoadAndTable(json, "gap", summary.LoadGap, summary.TableGap);
        json.WriteBoolean("repairOnly", plan.RepairOnly);
        json.WriteNumber("changeCount", plan.ChangeCount);
        json.WriteNumber("groupChangeCount", plan.GroupChangeCount);
        json.WriteObjects("stages", plan.Stages, stage => WriteStage(json, stage));
        json.WriteObjects("tunnels", plan.Tunnels, tunnel => WriteTunnel(json, tunnel, network));
        json.WriteStrings("assumed", summary.Assumptions());
        json.WriteStrings("notes", plan.Notes);
        json.WriteStrings("warnings", summary.Warnings);
    }

    private static void WriteStage(Utf8JsonWriter json, Stage stage)
    {
        foreach (var kind in Enum.GetValues<ChangeKind>())
        {
            json.WriteNumber(Wording.Word(kind), stage.Changes.Count(change => change.Kind == kind));
        }

        json.WriteNumber("addGroups", stage.GroupChanges.Count(change => change.Kind == ChangeKind.Add));
        json.WriteNumber("removeGroups", stage.GroupChanges.Count(change => change.Kind == ChangeKind.Remove));
    }

    private static void WriteLoadAndTable(Utf8JsonWriter json, string name, double? load, double? table)
    {
        json.WriteStartObject(name);
        json.WriteFigure("load", load);
        json.WriteFigure("table", table);
        json.WriteEndObject();
    }

    private static void WriteTunnel(Utf8JsonWriter json, Tunnel tunnel, Network network)
    {
        json.WriteString("name", tunnel.Name);
        json.WriteString("id", tunnel.Id);
        json.WriteStrings("path", tunnel.Path.Select(@switch => network.Switches[@switch].Name));
        json.WriteObjects("flows", tunnel.Flows, flow => WriteFlow(json, flow, network));
    }

    private static void WriteFlow(Utf8JsonWriter json, Flow flow, Network network)
    {
        json.WriteString("src", network.Hosts[flow.Source].Name);
        json.WriteString("dst", network.Hosts[flow.Destination].Name);
        json.WriteFigure("rate", flow.Rate);
        json.WriteMatch(flow.Key);
    }

    private static void WriteChanges(Utf8JsonWriter json, Plan plan)
    {
        var network = plan.Current.Network;
        var wording = new RuleWording(network);
        json.WriteObjects("changes", StagedChange.AllOf(plan), write => WriteChange(json, write, network, wording));

        var groupWrites = StagedGroupChange.AllOf(plan).ToArray();
        if (groupWrites.Length > 0)
        {
            json.WriteObjects("groupChanges", groupWrites, write => WriteChange(json, write, network, wording));
        }
    }

    private static void WriteChange(Utf8JsonWriter json, StagedGroupChange write, Network network, RuleWording wording)
    {
        var (change, stage) = write;
        json.WriteString("action", Wording.Word(change.Kind));
        json.WriteNumber("stage", stage);
        json.WriteString("switch", change.SwitchId);
        json.WriteNumber("id", change.Id);
        json.WriteString("description", wording.DescribeGroup(network.FindSwitch(change.SwitchId), change.Group));
        json.WriteGroup("group", change.Group);
    }

    private static void WriteChange(Utf8JsonWriter json, StagedChange write, Network network, RuleWording wording)
    {
        var (change, stage) = write;
        var @switch = network.FindSwitch(change.SwitchId);
        json.WriteString("action", Wording.Word(change.Kind));
        json.WriteNumber("stage", stage);
        json.WriteString("switch", change.SwitchId);
        json.WriteString("purpose", RuleWording.Purpose(change.Rule));
        json.WriteString("description", wording.Describe(@switch, change.Rule));
        json.WriteNumber("priority", change.Rule.Priority);
        json.WriteMatch(change.Rule.Match);
        json.WriteActions("actions", change.Rule.Treatment);
        json.WriteGroup("group", change.Rule.Treatment.Group);
        if (change is { Old: { } old, New: not null })
        {
            json.WriteActions("oldActions", old.Treatment);
            json.WriteGroup("oldGroup", old.Treatment.Group);
        }
    }
}
