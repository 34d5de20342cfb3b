using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Delegation.Detours;

/// <summary>Like <see cref="Priorities"/>, a stored format, and all odd. They lie above every rule that a strategy writes.</summary>
internal static class DetourPriorities
{
    /// <summary>At the origin: a whole port's packets, on their way out.</summary>
    public const int Aggregation = 29;

    /// <summary>At the remote switch: a marked packet that meets no copy.</summary>
    public const int Miss = 29;

    /// <summary>At the remote switch: such a packet for one host. It stands where the copy of that host's default route would.</summary>
    public const int MissToHost = Priorities.DefaultRoute + CopyAbove;

    /// <summary>At the remote switch: how far a copy lies above its original.</summary>
    public const int CopyAbove = 20;

    /// <summary>At the origin: carries out what a copy has decided.</summary>
    public const int Backflow = 49;

    /// <summary>At the origin: carries out what a miss rule has decided.</summary>
    public const int MissBackflow = 51;

    /// <summary>A slice lies above its whole port, so that the two never tie while one replaces the other.</summary>
    public static int AggregationOf(Slice slice) => Aggregation + slice.Bits;

    public static bool IsOfDetour(Rule rule) =>
        rule.Priority is >= Aggregation and <= MissBackflow && rule.Match.Mask.Vlan != 0;
}
