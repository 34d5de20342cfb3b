using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>The load on each link that counters show and no flow explains.</summary>
internal sealed class BackgroundLoad(Snapshot later)
{
    /// <summary>Ports and rules are polled at different moments, and ports count tags and framing too.</summary>
    private const double ShareOfFlowsThatIsNoise = 0.05;

    /// <summary>LLDP, ARP and the like.</summary>
    private const double ShareOfCapacityThatIsNoise = 0.001;

    private readonly double[] _explained = new double[later.Network.Links.Count];
    private readonly double[] _forwarded = new double[later.Network.Links.Count];
    private readonly double[] _pollSeconds = new double[later.Network.Switches.Count];

    /// <summary>Notes the time between two polls of a switch's rules, which ONOS gives more finely than it does for ports.</summary>
    public void NotePoll(int @switch, double seconds) =>
        _pollSeconds[@switch] = Math.Max(_pollSeconds[@switch], seconds);

    /// <summary>Notes what a rule sends onto a link, whether or not it names a flow.</summary>
    public void NoteRule(int @switch, FlowEntry entry, Sample sample)
    {
        if (
            sample.Activity == Activity.Active
            && entry.Rule.Treatment is { Outputs: [var port], IsOpaque: false }
            && later.Network.LinkAt(
                new SwitchPort(@switch, port == ReservedPort.InPort ? entry.Rule.Match.InPort ?? port : port)
            )
                is >= 0
                    and var link
        )
        {
            _forwarded[link] += sample.Rate;
        }
    }

    public void Explain(Flow flow, Journey journey)
    {
        foreach (var hop in journey.Hops.Where(hop => hop.Link >= 0))
        {
            _explained[hop.Link] += flow.Rate;
        }
    }

    /// <summary>In bit/s by link; empty if neither rules nor ports tell of any.</summary>
    public IReadOnlyList<double> Since(Snapshot earlier)
    {
        // Rules are timed more finely than ports, so they speak first, and ports only for what no rule accounts for.
        double[] load =
        [
            .. later.Network.Links.Select(
                (link, index) =>
                {
                    var hidden =
                        _forwarded[index] - _explained[index] is var more && more > Noise(link, _explained[index])
                            ? more
                            : 0;
                    return hidden + Unexplained(link, _explained[index] + hidden, earlier);
                }
            ),
        ];
        return later.PortCounters.Count == 0 && load.Sum() == 0 ? [] : load;
    }

    private static double Noise(Link link, double explained) =>
        (ShareOfFlowsThatIsNoise * explained) + (ShareOfCapacityThatIsNoise * link.Capacity);

    private double Unexplained(Link link, double explained, Snapshot earlier)
    {
        if (
            earlier.Network.FindSwitch(later.Network.Switches[link.From.Switch].Id) is not { } @switch
            || !earlier.PortCounters.TryGetValue(link.From with { Switch = @switch }, out var before)
            || !later.PortCounters.TryGetValue(link.From, out var after)
            || after.Bytes < before.Bytes
            || after.ReadAt <= before.ReadAt
        )
        {
            return 0;
        }

        // Times cut to whole seconds may really be up to a second further apart. Load counts only if it would show even then.
        var (bits, seconds) = (8.0 * (after.Bytes - before.Bytes), after.ReadAt - before.ReadAt);
        var doubt = double.IsInteger(before.ReadAt) && double.IsInteger(after.ReadAt) ? 1 : 0;
        if (bits / (seconds + doubt) <= explained + Noise(link, explained))
        {
            return 0;
        }

        var finer = _pollSeconds[link.From.Switch];
        return (bits / (Math.Abs(finer - seconds) < doubt ? finer : seconds)) - explained;
    }
}
