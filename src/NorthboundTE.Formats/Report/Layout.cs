using System.Numerics;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Report;

/// <summary>
/// Places switches in the unit square: a Clos fabric in tiers, and any other network so that distance on the page
/// follows hops.
/// </summary>
internal static class Layout
{
    /// <summary>Keeps a drawing that has no width or no height from being divided by zero.</summary>
    private const float SmallestExtent = 1e-3f;

    /// <summary>A flatter drawing, such as a chain, is not stretched until its small bends fill the page.</summary>
    private const float WidestAspectRatio = 4;

    private static readonly Vector2 Centre = new(0.5f);

    public static Vector2[] Of(Network network) => FitToUnitSquare(TierLayout.Of(network) ?? StressLayout.Of(network));

    private static Vector2[] FitToUnitSquare(Vector2[] positions)
    {
        var least = positions.DefaultIfEmpty().Aggregate(Vector2.Min);
        var most = positions.DefaultIfEmpty().Aggregate(Vector2.Max);
        var middle = (least + most) / 2;
        var extent = most - least;
        var leastHeight = Math.Max(SmallestExtent, extent.X / WidestAspectRatio);
        var size = Vector2.Max(extent, new Vector2(SmallestExtent, leastHeight));
        return Array.ConvertAll(positions, position => ((position - middle) / size) + Centre);
    }
}
