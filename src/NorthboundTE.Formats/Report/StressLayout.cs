using System.Numerics;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Report;

/// <summary>
/// Places switches so that distance follows hops: stress minimisation by stochastic gradient descent (Zheng, Pawar and
/// Goodman), against a sample of pivots if the network is large.
/// </summary>
internal static class StressLayout
{
    /// <summary>Enough passes over the pairs for the drawing to settle.</summary>
    private const int Rounds = 30;

    /// <summary>Keeps the number of pairs linear in the size of a large network.</summary>
    private const int MostPivots = 400;

    /// <summary>The step decays to this, so that the last round only makes fine adjustments.</summary>
    private const float LastStep = 0.02f;

    /// <summary>Keeps two switches in one spot from being divided by zero.</summary>
    private const float SmallestDistance = 1e-6f;

    /// <summary>Fixed, so that a network is always drawn alike.</summary>
    private const int Seed = 1;

    public static Vector2[] Of(Network network)
    {
        var pairs = PairsOf(network);

        // Parts that no path joins stand a little further apart than anything else.
        var joined = pairs.Where(pair => pair.Hops != Network.Unreachable);
        var farthest = 1 + joined.Select(pair => pair.Hops).DefaultIfEmpty().Max();
        var firstStep = farthest * farthest;

        var random = new Random(Seed);
        var positions = network.Switches.Select(_ => new Vector2(random.NextSingle(), random.NextSingle())).ToArray();
        for (var round = 0; round < Rounds; round++)
        {
            var progress = round / (Rounds - 1f);
            var step = firstStep * MathF.Pow(LastStep / firstStep, progress);
            random.Shuffle(pairs);
            foreach (var (one, other, hops) in pairs)
            {
                var move = Correction(positions[one] - positions[other], Math.Min(hops, farthest), step);
                positions[one] -= move;
                positions[other] += move;
            }
        }

        return Align(positions);
    }

    /// <summary>Each pivot with every other switch, and the two ends of every link.</summary>
    private static SwitchPair[] PairsOf(Network network)
    {
        var pairs = new List<SwitchPair>();
        var count = network.Switches.Count;
        var stride = (count / MostPivots) + 1;
        for (var pivot = 0; pivot < count; pivot += stride)
        {
            var hops = network.HopsTo(pivot);
            for (var other = 0; other < count; other++)
            {
                pairs.Add(new SwitchPair(pivot, other, hops[other]));
            }
        }

        pairs.AddRange(network.Links.Select(link => new SwitchPair(link.From.Switch, link.To.Switch, Hops: 1)));
        return [.. pairs.Where(pair => pair.One != pair.Other)];
    }

    /// <summary>The move of each of two switches that brings their distance nearer to the wanted one.</summary>
    private static Vector2 Correction(Vector2 between, float wanted, float step)
    {
        var distance = Math.Max(between.Length(), SmallestDistance);
        var weight = Math.Min(1, step / (wanted * wanted));
        return between * (weight * (distance - wanted) / (2 * distance));
    }

    /// <summary>Turns the longest axis across the page, with the first switch to the upper left.</summary>
    private static Vector2[] Align(Vector2[] positions)
    {
        var centre = positions.Aggregate(Vector2.Zero, Vector2.Add) / Math.Max(1, positions.Length);
        var offsets = Array.ConvertAll(positions, position => position - centre);
        var covariance = offsets.Sum(offset => offset.X * offset.Y);
        var varianceDifference = offsets.Sum(offset => (offset.X * offset.X) - (offset.Y * offset.Y));
        var tilt = MathF.Atan2(2 * covariance, varianceDifference) / 2;

        var rotation = Matrix3x2.CreateRotation(-tilt);
        var rotated = Array.ConvertAll(offsets, offset => Vector2.Transform(offset, rotation));
        var mirror = Vector2.CopySign(Vector2.One, -rotated.FirstOrDefault());
        return Array.ConvertAll(rotated, position => position * mirror);
    }

    private readonly record struct SwitchPair(int One, int Other, int Hops);
}
