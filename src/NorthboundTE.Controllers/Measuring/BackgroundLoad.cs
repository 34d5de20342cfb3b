using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>The load on each link that its port's counters show and no flow explains.</summary>
internal sealed class BackgroundLoad(Snapshot later)
{
    /// <summary>Ports and rules are polled at different moments, and ports count tags and framing too.</summary>
    private const double ShareOfFlowsThatIsNoise = 0.05;

    /// <summary>LLDP, ARP and the like.</summary>
    private const double ShareOfCapacityThatIsNoise = 0.001;

    private readonly double[] _explained = new double[later.Network.Links.Count];
    private readonly double[] _pollSeconds = new double[later.Network.Switches.Count];

    /// <summary>Notes the time between two polls of a switch's rules, which ONOS gives more finely than it does for ports.</summary>
    public void NotePoll(int @switch, double seconds) => _pollSeconds[@switch] = Math.Max(_pollSeconds[@switch], seconds);

    public void Explain(Flow flow, Journey journey)
    {
        foreach (var hop in journey.Hops.Where(hop => hop.Link >= 0))
        {
            _explained[hop.Link] += flow.Rate;
        }
    }

    /// <summary>In bit/s by link; empty if the controller has no port counters.</summary>
    public IReadOnlyList<double> Since(Snapshot earlier) =>
        later.PortCounters.Count == 0 ? [] : [.. later.Network.Links.Select((link, index) => Unexplained(link, _explained[index], earlier))];

    private double Unexplained(Link link, double explained, Snapshot earlier)
    {
        if (earlier.Network.FindSwitch(later.Network.Switches[link.From.Switch].Id) is not { } @switch
            || !earlier.PortCounters.TryGetValue(link.From with { Switch = @switch }, out var before)
            || !later.PortCounters.TryGetValue(link.From, out var after)
            || after.Bytes < before.Bytes || after.ReadAt <= before.ReadAt)
        {
            return 0;
        }

        // Times cut to whole seconds may really be up to a second further apart. Load counts only if it would show even then.
        var (bits, seconds) = (8.0 * (after.Bytes - before.Bytes), after.ReadAt - before.ReadAt);
        var doubt = double.IsInteger(before.ReadAt) && double.IsInteger(after.ReadAt) ? 1 : 0;
        var noise = (ShareOfFlowsThatIsNoise * explained) + (ShareOfCapacityThatIsNoise * link.Capacity);
        if (bits / (seconds + doubt) <= explained + noise)
        {
            return 0;
        }

        var finer = _pollSeconds[link.From.Switch];
        return (bits / (Math.Abs(finer - seconds) < doubt ? finer : seconds)) - explained;
    }
}
