using System.Numerics;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Report;

/// <summary>Draws link load as SVG: each half of a cable shows the load that leaves the switch at its end.</summary>
internal sealed class NetworkMap
{
    public const string Hint = "each half of a link shows what leaves that end";

    /// <summary>Up to this many links there is room for arrows and figures on each.</summary>
    private const int FewLinks = 40;

    /// <summary>Up to this many switches, a low map is enough.</summary>
    private const int FewSwitches = 8;

    /// <summary>Beyond this many switches, names appear only on zooming in.</summary>
    private const int ManySwitches = 45;

    /// <summary>Links with less load get no figure, which leaves the busy ones easy to find.</summary>
    private const double LeastLabelledLoad = 0.25;

    /// <summary>A figure stands this far along its half of the cable, clear of the switch and the arrowhead.</summary>
    private const float FigurePosition = 0.52f;

    // A longer name would cover its neighbours, so only its start and end are shown.
    private const int LongestName = 18;
    private const int NameStartShown = 8;
    private const int NameEndShown = 6;

    // Sizes in the units of the view box.
    private const float Width = 600;
    private const float LowHeight = 280;
    private const float MediumHeight = 360;
    private const float FullHeight = 440;
    private const float ParallelCableGap = 9;
    private const float IdleShaftHalfWidth = 1.5f;
    private const float ShaftGrowthAtFullLoad = 3.5f;
    private const float ArrowheadLength = 6;
    private const float ArrowheadOverhang = 3;

    /// <summary>Keeps a cable between two switches in one spot from being divided by zero.</summary>
    private const float ShortestCable = 1e-3f;

    /// <summary>Room for the names of the outermost switches.</summary>
    private static readonly Vector2 Margin = new(48, 34);

    private readonly Network _network;
    private readonly Vector2 _size;
    private readonly Vector2[] _positions;

    /// <summary>By link: the middle of its cable, where its half ends.</summary>
    private readonly Vector2[] _middles;

    public NetworkMap(Network network)
    {
        _network = network;
        _size = new Vector2(Width, HeightFor(network.Switches.Count));

        var innerSize = _size - (2 * Margin);
        _positions = Array.ConvertAll(Layout.Of(network), position => Margin + (position * innerSize));

        var cables = network.Links.Select(Cable.Of).ToArray();
        var bundles = cables.Distinct().ToLookup(cable => cable.Switches);
        _middles = Array.ConvertAll(cables, cable => MiddleOf(cable, [.. bundles[cable.Switches]]));
    }

    private bool IsSparse => _network.Links.Count <= FewLinks;

    /// <param name="canBeCut">Gives every link of a sparse map a figure, which a cut may bring into view.</param>
    public Html Draw(Figures figures, string label, bool canBeCut = false)
    {
        // The busiest links, and the switch that the busiest one leaves, are drawn last to lie on top.
        var loads = figures.Utilizations;
        var links = Enumerable.Range(0, loads.Count).OrderBy(link => loads[link]).ToArray();
        var labelledLinks = links.Where(link => IsSparse && (canBeCut || loads[link] >= LeastLabelledLoad));
        var busiest = SourceOfBusiestLink(figures);
        var switches = Enumerable.Range(0, _positions.Length).OrderBy(@switch => @switch == busiest);
        return $"""
            <svg class="map {Density()}" viewBox="0 0 {_size.X} {_size.Y}" role="img" aria-label="{label}">
            {links.Select(link => DrawLink(link, loads[link]))}
            {switches.Select(@switch => DrawSwitch(@switch, figures, @switch == busiest))}
            {labelledLinks.Select(link => DrawFigure(link, loads[link]))}
            </svg>
            """;
    }

    /// <summary>
    /// A link under another load, for the script: its class and its load in words, and on a sparse map also its arrow,
    /// its figure and that figure's classes. An array, as a large network has hundreds of thousands of these.
    /// </summary>
    public string[] LookOf(int link, double load)
    {
        string[] look = [LoadScale.ClassOf(load), Units.Percent(load)];
        if (!IsSparse)
        {
            return look;
        }

        var arrow = Arrow(StartOf(link), _middles[link], load);
        return [.. look, arrow.ToString(), FigureText(load).ToString(), FigureClasses(load)];
    }

    private static Html FigureText(double load) => $"{Math.Round(100 * load)}%";

    private static string FigureClasses(double load) =>
        load >= LeastLabelledLoad ? $"figure {LoadScale.ClassOf(load)}" : "figure unlabelled";

    private static float HeightFor(int switchCount) =>
        switchCount switch
        {
            <= FewSwitches => LowHeight,
            <= ManySwitches => MediumHeight,
            _ => FullHeight,
        };

    private static Vector2 UnitNormal(Vector2 along) =>
        new Vector2(-along.Y, along.X) / Math.Max(along.Length(), ShortestCable);

    private static Html Stroke(Vector2 from, Vector2 to) => $"M{from.X} {from.Y}L{to.X} {to.Y}";

    private static Html Arrow(Vector2 from, Vector2 tip, double load)
    {
        var across = UnitNormal(tip - from);
        var along = new Vector2(across.Y, -across.X);
        var halfWidth = IdleShaftHalfWidth + (ShaftGrowthAtFullLoad * (float)Math.Min(1, load));
        var neck = tip - (along * (ArrowheadLength + halfWidth));
        var shaft = across * halfWidth;
        var head = across * (halfWidth + ArrowheadOverhang);
        Vector2[] corners = [from + shaft, neck + shaft, neck + head, tip, neck - head, neck - shaft, from - shaft];
        return $"M{corners.Select(corner => Html.Of($"{corner.X} {corner.Y} "))}Z";
    }

    private static Html MoveTo(Vector2 position) => $"translate:{position.X}px {position.Y}px";

    private static string Shorten(string name) =>
        name.Length > LongestName ? $"{name[..NameStartShown]}…{name[^NameEndShown..]}" : name;

    /// <param name="bundle">All cables between the same two switches, which are spread side by side.</param>
    private Vector2 MiddleOf(Cable cable, List<Cable> bundle)
    {
        var low = _positions[cable.Low.Switch];
        var high = _positions[cable.High.Switch];
        var lane = bundle.IndexOf(cable) - ((bundle.Count - 1) / 2f);
        return ((low + high) / 2) + (UnitNormal(high - low) * ParallelCableGap * lane);
    }

    private Vector2 StartOf(int link) => _positions[_network.Links[link].From.Switch];

    private string Density()
    {
        if (IsSparse)
        {
            return "sparse";
        }

        return _network.Switches.Count <= ManySwitches ? "medium" : "dense";
    }

    private int? SourceOfBusiestLink(Figures figures) =>
        figures is { BusiestLink: { } link, MaxUtilization: > 0 } ? _network.Links[link].From.Switch : null;

    private Html DrawLink(int link, double load)
    {
        var path = IsSparse ? Arrow(StartOf(link), _middles[link], load) : Stroke(StartOf(link), _middles[link]);
        var capacity = Units.Rate(_network.Links[link].Capacity);
        var title = $"{_network.DescribeLink(link)}: {Units.Percent(load)} of {capacity}";
        Html indexes = $"data-link=\"{link}\" data-cable=\"{_network.CableOf(link)}\"";
        return $"""<path class="link {LoadScale.ClassOf(load)}" {indexes} d="{path}"><title>{title}</title></path>""";
    }

    private Html DrawFigure(int link, double load)
    {
        var position = Vector2.Lerp(StartOf(link), _middles[link], FigurePosition);
        Html badge = $"""<rect x="-19" y="-8.5" width="38" height="17" rx="8.5"/><text>{FigureText(load)}</text>""";
        return $"""<g class="{FigureClasses(load)}" data-figure="{link}" style="{MoveTo(position)}">{badge}</g>""";
    }

    private Html DrawSwitch(int index, Figures figures, bool isAlwaysNamed)
    {
        var @switch = _network.Switches[index];
        var position = _positions[index];
        var half = position.Y < _size.Y / 2 ? "upper" : "lower";
        var style = isAlwaysNamed ? $"switch {half} named" : $"switch {half}";
        var title = @switch.Name;

        // A yardstick has no rules to count.
        if (figures.RuleCounts.Count > 0)
        {
            title += $": {Units.Count(figures.RuleCounts[index])} of {Units.Count(@switch.TableSize, "rule")}";
        }

        Html content = $"""<title>{title}</title><circle r="1"/><text>{Shorten(@switch.Name)}</text>""";
        return $"""<g class="{style}" style="{MoveTo(position)}" data-switch="{@switch.Name}">{content}</g>""";
    }

    /// <summary>The ends of a link in an order that both its directions share.</summary>
    private readonly record struct Cable(SwitchPort Low, SwitchPort High)
    {
        public (int Low, int High) Switches => (Low.Switch, High.Switch);

        public static Cable Of(Link link) =>
            link.From.Switch < link.To.Switch ? new(link.From, link.To) : new(link.To, link.From);
    }
}
