using System.Numerics;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Report;

/// <summary>Draws a network as a weather map: each half of a cable shows the load that leaves the switch at its end.</summary>
internal sealed class NetworkMap
{
    /// <summary>Up to this many links there is room for arrows and figures on each.</summary>
    private const int FewLinks = 40;

    /// <summary>Beyond this many switches, names appear only on zooming in.</summary>
    private const int ManySwitches = 45;

    private const float ParallelGap = 9;

    private static readonly Vector2 Margin = new(48, 34);

    private readonly Network _network;
    private readonly Vector2[] _places;
    private readonly (Vector2 From, Vector2 Middle)[] _halves;

    public NetworkMap(Network network)
    {
        _network = network;
        _places = Array.ConvertAll(Layout.Of(network), place => Margin + (place * (Size - (2 * Margin))));
        var cables = network.Links.Select(Cable).Distinct().ToLookup(cable => (cable.Low.Switch, cable.High.Switch));
        _halves =
        [
            .. network.Links.Select(link =>
            {
                var cable = Cable(link);
                var bundle = cables[(cable.Low.Switch, cable.High.Switch)].ToList();
                var (low, high) = (_places[cable.Low.Switch], _places[cable.High.Switch]);
                return (
                    _places[link.From.Switch],
                    ((low + high) / 2)
                        + (Across(high - low) * ParallelGap * (bundle.IndexOf(cable) - ((bundle.Count - 1) / 2f)))
                );
            }),
        ];
    }

    private Vector2 Size =>
        new(
            600,
            _network.Switches.Count switch
            {
                <= 8 => 280,
                <= ManySwitches => 360,
                _ => 440,
            }
        );

    private bool IsSparse => _network.Links.Count <= FewLinks;

    public Html Draw(Figures figures, string label)
    {
        var density =
            IsSparse ? "sparse"
            : _network.Switches.Count <= ManySwitches ? "medium"
            : "dense";

        // The busiest links go last, to lie on top.
        var links = figures.Utilizations.Index().OrderBy(link => link.Item).ToArray();
        var named =
            figures.BusiestLink is { } busiest && figures.MaxUtilization > 0 ? _network.Links[busiest].From.Switch : -1;
        var switches = Enumerable.Range(0, _places.Length).OrderBy(@switch => @switch == named);
        return $"""
            <svg class="map {density}" viewBox="0 0 {Size.X} {Size.Y}" role="img" aria-label="{label}">
            {links.Select(link => DrawLink(link.Index, link.Item))}
            {switches.Select(@switch => DrawSwitch(@switch, figures.RuleCounts[@switch], @switch == named))}
            {links.Where(link => IsSparse && link.Item >= 0.25).Select(link => DrawFigure(link.Index, link.Item))}
            </svg>
            """;
    }

    private static (SwitchPort Low, SwitchPort High) Cable(Link link) =>
        link.From.Switch < link.To.Switch ? (link.From, link.To) : (link.To, link.From);

    private static Vector2 Across(Vector2 along) => new Vector2(-along.Y, along.X) / Math.Max(along.Length(), 1e-3f);

    private Html DrawLink(int link, double load)
    {
        var (from, middle) = _halves[link];
        var title =
            $"{_network.DescribeLink(link)}: {Units.Percent(load)} of {Units.Rate(_network.Links[link].Capacity)}";
        return $"""<path class="link {LoadScale.ClassOf(load)}" d="{(IsSparse ? Arrow(from, middle, load) : Html.Of($"M{from.X} {from.Y}L{middle.X} {middle.Y}"))}"><title>{title}</title></path>""";
    }

    private static Html Arrow(Vector2 from, Vector2 tip, double load)
    {
        var across = Across(tip - from);
        var width = 1.5f + (3.5f * (float)Math.Min(1, load));
        var neck = tip - (new Vector2(across.Y, -across.X) * (6 + width));
        var (shaft, head) = (across * width, across * (width + 3));
        Vector2[] corners = [from + shaft, neck + shaft, neck + head, tip, neck - head, neck - shaft, from - shaft];
        return $"M{corners.Select(corner => Html.Of($"{corner.X} {corner.Y} "))}Z";
    }

    private Html DrawFigure(int link, double load)
    {
        var at = Vector2.Lerp(_halves[link].From, _halves[link].Middle, 0.52f);
        return $"""<g class="figure {LoadScale.ClassOf(load)}" style="translate:{at.X}px {at.Y}px"><rect x="-19" y="-8.5" width="38" height="17" rx="8.5"/><text>{Math.Round(100 * load)}%</text></g>""";
    }

    private Html DrawSwitch(int index, int rules, bool named)
    {
        var (@switch, at) = (_network.Switches[index], _places[index]);
        var name = @switch.Name.Length > 18 ? $"{@switch.Name[..8]}…{@switch.Name[^6..]}" : @switch.Name;
        return $"""
            <g class="switch {(at.Y < Size.Y / 2 ? "upper" : "lower")}{(
                named ? " named" : ""
            )}" style="translate:{at.X}px {at.Y}px" data-switch="{@switch.Name}"><title>{@switch.Name}: {Units.Count(
                rules
            )} of {Units.Count(@switch.TableSize, "rule")}</title><circle r="1"/><text>{name}</text></g>
            """;
    }
}
