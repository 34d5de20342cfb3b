namespace NorthboundTE.Strategies.Routing;

/// <summary>
/// A smooth stand-in for the busiest link. Each link costs exp(sharpness · (utilisation / peak − 1)), so lowering the sum lowers the peak,
/// the more surely the sharper it is. A faint linear term keeps paths short where nothing is busy.
/// </summary>
internal sealed class Congestion
{
    private const double PathLength = 1e-3;
    private const double LargestExponent = 60;

    private readonly Graph _graph;
    private readonly double[] _scale;
    private readonly double[] _cost;

    public Congestion(Graph graph, double[] load)
    {
        (_graph, Load) = (graph, load);
        (_scale, _cost, Prices) = (new double[load.Length], new double[load.Length], new double[load.Length]);
    }

    public double[] Load { get; }

    /// <summary>What one more bit/s would cost on each link.</summary>
    public double[] Prices { get; }

    public double Sharpness { get; private set; }

    public double Peak => _graph.Peak(Load);

    /// <summary>Sets the sharpness, and takes the present peak as the reference.</summary>
    public void Focus(double sharpness)
    {
        var peak = Math.Max(Peak, 1e-30);
        Sharpness = sharpness;
        for (var link = 0; link < Load.Length; link++)
        {
            _scale[link] = sharpness / (peak * _graph.Capacity[link]);
            Add(link, 0);
        }
    }

    /// <summary>What the sum falls by when the busiest link sheds this share of its load.</summary>
    public double Worth(double share) => Sharpness * share;

    /// <summary>Whether a link is busy enough for its load to matter.</summary>
    public bool IsHot(int link) => _cost[link] > 0.02;

    /// <summary>What adding this weight to a link would cost; removing is a negative weight.</summary>
    public double CostOf(int link, double weight)
    {
        var step = _scale[link] * weight;
        var growth =
            Math.Abs(step) < 1e-2
                ? _cost[link] * step * (1 + (step / 2))
                : Level(link, Load[link] + weight) - _cost[link];
        return growth + (PathLength * step);
    }

    public void Add(int link, double weight)
    {
        _cost[link] = Level(link, Load[link] += weight);
        Prices[link] = (_cost[link] + PathLength) * _scale[link];
    }

    public void Add(ReadOnlySpan<int> path, double weight)
    {
        foreach (var link in path)
        {
            Add(link, weight);
        }
    }

    private double Level(int link, double load) =>
        (_scale[link] * load) - Sharpness is > -30 and var exponent ? Math.Exp(Math.Min(exponent, LargestExponent)) : 0;
}
