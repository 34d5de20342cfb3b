using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>A ledger's load, held against the tunnel ceiling.</summary>
internal sealed class Headroom(Problem problem, Ledger ledger)
{
    /// <summary>In bit/s. Adding a rate and taking it off again may leave a rounding error.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>
    /// A full link costs as much as this many idle ones more, which is about as far as a tunnel should go round it.
    /// </summary>
    private const double FullLinkPrice = 4;

    private readonly double _ceiling = problem.Settings.Tunnels.Ceiling;

    public Graph Graph => problem.Graph;

    public static Headroom Of(RoutingState state) => new(state.Problem, state.Ledger.Copy());

    public Headroom Copy() => new(problem, ledger.Copy());

    /// <summary>The bit/s that a link can still take; negative above the ceiling.</summary>
    public double On(int link) => ledger.Headroom(link, _ceiling);

    public bool Admits(int link, double rate) => rate == 0 || rate <= On(link) + Tolerance;

    public bool Admits(int[] path, double rate)
    {
        foreach (var link in path)
        {
            if (!Admits(link, rate))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>One for an idle link, and more the busier it is.</summary>
    public double Price(int link) => 1 + (FullLinkPrice * Math.Pow(ledger.Utilization(link), 2));

    /// <summary>A negative rate takes load off.</summary>
    public void Add(int[] path, double rate) => ledger.AddLoad(path, rate);
}
