using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>A column that a demands file may have: its name, its other names, and the kind of its values.</summary>
internal sealed record DemandColumn(string Name, string[] Aliases, Quantity? Quantity = null)
{
    public static DemandColumn Src { get; } = new("src", ["source", "from", "srcip", "srchost"]);

    public static DemandColumn Dst { get; } = new("dst", ["destination", "dest", "to", "target", "dstip", "dsthost"]);

    public static DemandColumn Rate { get; } = new("rate", ["bandwidth", "bw", "demand"], Quantity.Rate);

    public static DemandColumn Proto { get; } = new("proto", ["protocol"]);

    public static DemandColumn SrcPort { get; } = new("src_port", ["sourceport", "sport"]);

    public static DemandColumn DstPort { get; } = new("dst_port", ["destinationport", "destport", "dport"]);

    public static DemandColumn MaxDelay { get; } = new("max_delay", [], Quantity.Delay);

    public static DemandColumn MaxLoss { get; } = new("max_loss", [], Quantity.Share);

    public static DemandColumn Start { get; } = new("start", [], Quantity.Duration);

    public static DemandColumn End { get; } = new("end", [], Quantity.Duration);

    public static IReadOnlyList<DemandColumn> Required { get; } = [Src, Dst, Rate];

    /// <summary>In the order in which they are written.</summary>
    public static IReadOnlyList<DemandColumn> All { get; } =
    [Src, Dst, Rate, Proto, SrcPort, DstPort, MaxDelay, MaxLoss, Start, End];

    public static DemandColumn? Named(string heading)
    {
        var folded = Names.Fold(heading);
        return All.FirstOrDefault(column => folded == Names.Fold(column.Name) || column.Aliases.Contains(folded));
    }
}
