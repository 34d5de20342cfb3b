using System.Text.RegularExpressions;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Published;

/// <summary>
/// The meaning of an edge's attributes, in any graph format. A unit may stand in the value, in the attribute's name, or
/// in a further attribute of the edge or of the whole graph.
/// </summary>
internal sealed partial class EdgeValues(GraphItem graph)
{
    private static readonly string[] CapacityNames = ["capacity", "bandwidth"];

    /// <summary>A bare number under these names is in Mbit/s for some tools, so they count only with a unit.</summary>
    private static readonly string[] SpeedNames = ["LinkSpeed", "speed", "bw"];

    private static readonly string[] DelayNames = ["delay", "latency"];

    /// <summary>The largest capacity that was read as bit/s for want of a unit.</summary>
    public double? LargestBareCapacity { get; private set; }

    public static string? WeightOf(GraphItem edge) =>
        edge.Optional("igp_metric", "ospf_weight", "ospf_cost", "metric", "weight", "cost");

    public double? CapacityOf(GraphItem edge)
    {
        if (edge.Optional("LinkSpeedRaw") is { } raw)
        {
            return Units.ParseRate(raw);
        }

        if (Find(edge, CapacityNames, IsUnitInName) is { } capacity)
        {
            return ReadCapacity(capacity.Value, capacity.Unit ?? GeneralUnit(edge));
        }

        if (Find(edge, SpeedNames, IsUnitInName) is { } speed && SpeedWithUnit(speed.Value, speed.Unit) is { } rate)
        {
            return rate;
        }

        // Some maps give the speed only in their legend, as "45 Mbps DS-3". A range or an inequality says too little.
        var legend = SpeedInLegend().Match(edge.Optional("LinkLabel") ?? "");
        return legend.Success ? Units.ParseRate(legend.Groups["speed"].Value) : null;
    }

    public double? DelayOf(GraphItem edge)
    {
        var delay = Find(edge, DelayNames, unit => Quantity.Delay.HasUnit(unit));
        return delay is { } stated ? Quantity.Delay.Parse(stated.Value, bareUnit: stated.Unit ?? "") : null;
    }

    /// <summary>A number or a single letter, as in <c>capacity_2</c> or <c>capacity_b</c>, is no unit.</summary>
    private static bool IsUnitInName(string text) => text.Length > 1 && char.IsLetter(text[0]) && RateUnit.IsUnit(text);

    /// <summary>Null unless the value is one number, such as 10 and not "1-10", and its unit is known.</summary>
    private static double? SpeedWithUnit(string value, string? unit)
    {
        var number = Quantity.Split(value, out var ownUnit);
        var hasUnit = ownUnit.IsEmpty ? unit is not null : Quantity.Rate.HasUnit(ownUnit);
        if (!hasUnit || Numbers.Parse(number, DecimalMark.Point) is not > 0)
        {
            return null;
        }

        return (unit is null ? RateUnit.Bits : RateUnit.Parse(unit)).Read(value, DecimalMark.Point);
    }

    private double ReadCapacity(string value, string? unit)
    {
        if (!RateReader.IsBare(value))
        {
            return Units.ParseRate(value);
        }

        if (unit is not null)
        {
            return RateUnit.Parse(unit).Read(value);
        }

        var capacity = Units.ParseRate(value);
        LargestBareCapacity = Math.Max(LargestBareCapacity ?? 0, capacity);
        return capacity;
    }

    /// <summary>
    /// An attribute that is called just "unit" may be that of lengths, so it counts only if it is a rate.
    /// </summary>
    private string? GeneralUnit(GraphItem edge)
    {
        var unit = edge.Optional("unit", "units") ?? graph.Optional("unit", "units");
        return unit is not null && RateUnit.IsUnit(unit) ? unit : null;
    }

    /// <summary>
    /// The first of these attributes, also under a name such as <c>delay_ms</c> or <c>delay (ms)</c>.
    /// </summary>
    private (string Value, string? Unit)? Find(GraphItem edge, string[] names, Func<string, bool> isUnit)
    {
        foreach (var name in names)
        {
            if (edge.Optional(name) is { } value)
            {
                string[] unitNames = [$"{name}_unit", $"{name}_units", $"{name}Unit", $"{name}Units"];
                return (value, edge.Optional(unitNames) ?? graph.Optional(unitNames));
            }

            foreach (var longer in edge.Keys.Where(key => key.StartsWith(name, StringComparison.OrdinalIgnoreCase)))
            {
                var unit = Names.Narrow(longer[name.Length..]).Trim(' ', '_', '-', '/', '(', ')', '[', ']');
                if (isUnit(unit) && edge.Optional(longer) is { } valueInUnit)
                {
                    return (valueInUnit, unit);
                }
            }
        }

        return null;
    }

    [GeneratedRegex(@"^(?<speed>[0-9]{1,6}(\.[0-9]{1,2})? ?[kKMGT](bps|bit/s|b/s))\b(?!.*[0-9] ?[kKMGT]b)")]
    private static partial Regex SpeedInLegend();
}
