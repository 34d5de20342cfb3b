using System.Numerics;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Formats.Report;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.Report;

public class LayoutTests
{
    [Test]
    public void A_fat_tree_stands_in_three_tiers_with_the_core_on_top()
    {
        var positions = Layout.Of(Fabrics.FatTree(4));

        var rows = positions.CountBy(position => position.Y).Select(row => (Y: row.Key, Switches: row.Value));
        Assert.That(rows, Is.EquivalentTo([(0f, 4), (0.5f, 8), (1f, 8)]));
    }

    [Test]
    public void A_ring_is_drawn_round()
    {
        var positions = Layout.Of(TestNetworks.Ring(12));

        var radii = positions.Select(position => Vector2.Distance(position, new Vector2(0.5f)));
        Assert.That(radii, Is.All.EqualTo(0.5).Within(0.05));
    }

    [TestCase("switches: [alone]")]
    [TestCase("switches: [a, b, c]")]
    [TestCase("switches: [a, b, c, d, e]\nlinks: [[a, b], [a, b], [c, d]]")]
    public void Odd_networks_still_get_distinct_places_on_the_page(string topology)
    {
        var places = Layout.Of(Samples.Topology(topology).Network);

        Assert.That(places, Is.Unique);
        Assert.That(places.SelectMany(place => new[] { place.X, place.Y }), Is.All.InRange(-0.001f, 1.001f));
    }
}
