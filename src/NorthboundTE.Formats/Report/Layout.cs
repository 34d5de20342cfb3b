using System.Numerics;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Report;

/// <summary>Places switches in the unit square: a Clos fabric in tiers, and anything else so that distance on the page follows hops.</summary>
internal static class Layout
{
    private const int Rounds = 30;
    private const int MostPivots = 400;

    public static Vector2[] Of(Network network) => Normalised(InTiers(network) ?? Levelled(ByStress(network)));

    /// <summary>Null unless hosts hang from the lowest tier only, and every link joins one tier to the next.</summary>
    private static Vector2[]? InTiers(Network network)
    {
        var tiers = new int?[network.Switches.Count];
        var rows = new List<int[]>();
        for (int[] row = [.. network.Hosts.Select(host => host.Location.Switch).Distinct().Order()]; row.Length > 0; )
        {
            Array.ForEach(row, @switch => tiers[@switch] = rows.Count);
            rows.Add(row);

            // In the order of discovery, which keeps each pod's switches together.
            row =
            [
                .. row.SelectMany(@switch => network.LinksFrom(@switch).ToArray())
                    .Select(link => network.Links[link].To.Switch)
                    .Where(next => tiers[next] is null)
                    .Distinct(),
            ];
        }

        var isFabric =
            rows.Count is >= 2 and <= 4
            && tiers.All(tier => tier is not null)
            && network.Links.All(link => tiers[link.From.Switch] != tiers[link.To.Switch]);
        return isFabric
            ?
            [
                .. tiers.Select(
                    (tier, @switch) =>
                        new Vector2(
                            (Array.IndexOf(rows[tier!.Value], @switch) + 0.5f) / rows[tier.Value].Length,
                            -tier.Value
                        )
                ),
            ]
            : null;
    }

    /// <summary>Stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman), against a sample of pivots if the network is large.</summary>
    private static Vector2[] ByStress(Network network)
    {
        var count = network.Switches.Count;
        var pivots = Enumerable.Range(0, count).Where(@switch => @switch % ((count / MostPivots) + 1) == 0);
        var pairs = pivots
            .SelectMany(pivot =>
                network.HopsTo(pivot).ToArray().Select((hops, other) => (A: pivot, B: other, Hops: hops))
            )
            .Concat(network.Links.Select(link => (A: link.From.Switch, B: link.To.Switch, Hops: 1)))
            .Where(pair => pair.A != pair.B)
            .ToArray();

        // Parts that no path joins stand a little further apart than anything else.
        var apart =
            1 + pairs.Select(pair => pair.Hops).Where(hops => hops != Network.Unreachable).DefaultIfEmpty().Max();
        var random = new Random(1);
        var places = network.Switches.Select(_ => new Vector2(random.NextSingle(), random.NextSingle())).ToArray();
        for (var round = 0; round < Rounds; round++)
        {
            var step = apart * apart * MathF.Pow(0.02f / (apart * apart), round / (Rounds - 1f));
            random.Shuffle(pairs);
            foreach (var (a, b, hops) in pairs)
            {
                var (wanted, between) = ((float)Math.Min(hops, apart), places[a] - places[b]);
                var length = Math.Max(between.Length(), 1e-6f);
                var move = between * (Math.Min(1, step / (wanted * wanted)) * (length - wanted) / (2 * length));
                (places[a], places[b]) = (places[a] - move, places[b] + move);
            }
        }

        return places;
    }

    /// <summary>Turned so that the longest axis lies across the page, with the first switch to the upper left.</summary>
    private static Vector2[] Levelled(Vector2[] places)
    {
        var centre = places.Aggregate(Vector2.Zero, Vector2.Add) / Math.Max(1, places.Length);
        var offsets = Array.ConvertAll(places, place => place - centre);
        var tilt =
            MathF.Atan2(2 * offsets.Sum(at => at.X * at.Y), offsets.Sum(at => (at.X * at.X) - (at.Y * at.Y))) / 2;
        var level = Array.ConvertAll(offsets, at => Vector2.Transform(at, Matrix3x2.CreateRotation(-tilt)));
        return Array.ConvertAll(level, at => at * Vector2.CopySign(Vector2.One, -level[0]));
    }

    private static Vector2[] Normalised(Vector2[] places)
    {
        var (least, most) = (
            places.DefaultIfEmpty().Aggregate(Vector2.Min),
            places.DefaultIfEmpty().Aggregate(Vector2.Max)
        );

        // A chain is not stretched upwards until its wobble fills the page.
        var size = Vector2.Max(most - least, new Vector2(1e-3f, Math.Max(1e-3f, (most.X - least.X) / 4)));
        return Array.ConvertAll(places, place => ((place - ((least + most) / 2)) / size) + new Vector2(0.5f));
    }
}
