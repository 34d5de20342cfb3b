using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// A smooth substitute for the busiest link. Each link costs exp(exponent · (utilisation / peak − 1)), so lowering the
/// sum lowers the peak, the more surely the higher the exponent. A faint linear term keeps paths short where nothing is
/// busy.
/// </summary>
/// <param name="load">The bit/s on each link. Whoever changes it calls <see cref="Refresh(int)"/>.</param>
internal sealed class Congestion(Graph graph, double[] load)
{
    /// <summary>The weight of the linear term.</summary>
    private const double PathLength = 1e-3;

    /// <summary>Above this power of e, sums of costs would lose all smaller terms.</summary>
    private const double LargestPower = 60;

    /// <summary>Below this power of e, a cost is too small to compute.</summary>
    private const double SmallestPower = -30;

    /// <summary>
    /// Below this step in the power, two terms of the series are as good as the exponential, and much quicker.
    /// </summary>
    private const double SmallStep = 1e-2;

    /// <summary>A link that costs less than this share of what the busiest does is not worth relieving.</summary>
    private const double HotCost = 0.02;

    /// <summary>Keeps an idle network from dividing by zero.</summary>
    private const double LeastPeak = 1e-30;

    /// <summary>
    /// Above this exponent the length of paths counts for less and less, so that the peak has the last word.
    /// </summary>
    private const double LastExponentForLength = 128;

    /// <summary>The power by which its weight then falls.</summary>
    private const double LengthFading = 3;

    private readonly double[] _scale = new double[load.Length];
    private readonly double[] _cost = new double[load.Length];
    private double _exponent;

    /// <summary>What one more bit/s would cost on each link.</summary>
    public double[] Prices { get; } = new double[load.Length];

    /// <summary>The weight of <see cref="LinkLengths.CostsFor"/> beside these costs.</summary>
    public double LengthWeight { get; private set; }

    /// <summary>Sets the exponent, and takes the present peak as the reference.</summary>
    public void SetExponent(double exponent)
    {
        var peak = Math.Max(graph.PeakUtilization(load), LeastPeak);
        _exponent = exponent;
        LengthWeight = Math.Min(1, Math.Pow(LastExponentForLength / exponent, LengthFading));
        for (var link = 0; link < load.Length; link++)
        {
            _scale[link] = exponent / (peak * graph.Capacity[link]);
            Refresh(link);
        }
    }

    /// <summary>What the sum falls by when the busiest link sheds this share of its load.</summary>
    public double WorthOf(double share) => _exponent * share;

    /// <summary>Whether a link is busy enough for its load to matter.</summary>
    public bool IsHot(int link) => _cost[link] > HotCost;

    public bool CrossesHotLink(int[] path)
    {
        foreach (var link in path)
        {
            if (IsHot(link))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>What adding so many bit/s to a link would cost; a negative rate takes them off.</summary>
    public double CostOf(int link, double rate)
    {
        var step = _scale[link] * rate;
        var growth =
            Math.Abs(step) < SmallStep
                ? _cost[link] * step * (1 + (step / 2))
                : CostAt(link, load[link] + rate) - _cost[link];
        return growth + (PathLength * step);
    }

    /// <summary>Takes note of a link's load.</summary>
    public void Refresh(int link)
    {
        _cost[link] = CostAt(link, load[link]);
        Prices[link] = (_cost[link] + PathLength) * _scale[link];
    }

    public void Refresh(ReadOnlySpan<int> path)
    {
        foreach (var link in path)
        {
            Refresh(link);
        }
    }

    private double CostAt(int link, double linkLoad)
    {
        var power = (_scale[link] * linkLoad) - _exponent;
        return power > SmallestPower ? Math.Exp(Math.Min(power, LargestPower)) : 0;
    }
}
