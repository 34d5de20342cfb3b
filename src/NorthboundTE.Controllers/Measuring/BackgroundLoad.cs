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

    /// <summary>Notes the time between two polls of a switch's rules, which ONOS times better than ports.</summary>
    public void NotePoll(int @switch, double seconds) =>
        _pollSeconds[@switch] = Math.Max(_pollSeconds[@switch], seconds);

    /// <summary>Notes what a rule sends onto a link, whether or not it names a flow.</summary>
    public void NoteRule(int @switch, FlowEntry entry, RateSample sample)
    {
        var rule = entry.Rule;
        if (sample.Activity != Activity.Active || rule.Treatment is not { Outputs.Length: 1, IsOpaque: false })
        {
            return;
        }

        var output = TreatmentInForce(@switch, rule).Outputs[0];
        var port = output == ReservedPort.InPort ? rule.Match.InPort ?? output : output;
        var link = later.Network.LinkAt(new SwitchPort(@switch, port));
        if (link >= 0)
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
        // Rules are timed more finely than ports, so ports count only for what no rule accounts for.
        var load = new double[later.Network.Links.Count];
        foreach (var (index, link) in later.Network.Links.Index())
        {
            var beyondFlows = _forwarded[index] - _explained[index];
            var shownByRules = beyondFlows > Noise(link, _explained[index]) ? beyondFlows : 0;
            var shownByPort = Unexplained(link, _explained[index] + shownByRules, earlier);
            load[index] = shownByRules + shownByPort;
        }

        return later.PortCounters.Count == 0 && load.Sum() == 0 ? [] : load;
    }

    private static double Noise(Link link, double explained) =>
        (ShareOfFlowsThatIsNoise * explained) + (ShareOfCapacityThatIsNoise * link.Capacity);

    private Treatment TreatmentInForce(int @switch, Rule rule) =>
        rule.Treatment.HasFailedOver(later.Network, @switch) ? rule.Treatment.AfterFailover() : rule.Treatment;

    /// <summary>The rate that the link's port counts beyond <paramref name="explained"/>, if it is not noise.</summary>
    private double Unexplained(Link link, double explained, Snapshot earlier)
    {
        var before = CountersIn(earlier, link.From);
        var after = later.PortCounters.GetValueOrDefault(link.From);
        if (before is null || after is null || after.Bytes < before.Bytes || after.ReadAt <= before.ReadAt)
        {
            return 0;
        }

        var bits = 8.0 * (after.Bytes - before.Bytes);
        var seconds = after.ReadAt - before.ReadAt;

        // Times cut to whole seconds may really be a second further apart. Load counts only if it shows even then.
        var timeError = double.IsInteger(before.ReadAt) && double.IsInteger(after.ReadAt) ? 1 : 0;
        var leastRate = bits / (seconds + timeError);
        if (leastRate <= explained + Noise(link, explained))
        {
            return 0;
        }

        var rulePollSeconds = _pollSeconds[link.From.Switch];
        var isSamePoll = Math.Abs(rulePollSeconds - seconds) < timeError;
        var rate = bits / (isSamePoll ? rulePollSeconds : seconds);
        return rate - explained;
    }

    /// <summary>A port's counters in an earlier snapshot, where its switch may have had another index.</summary>
    private RuleCounters? CountersIn(Snapshot earlier, SwitchPort port)
    {
        var id = later.Network.Switches[port.Switch].Id;
        if (earlier.Network.FindSwitch(id) is not { } @switch)
        {
            return null;
        }

        return earlier.PortCounters.GetValueOrDefault(port with { Switch = @switch });
    }
}
