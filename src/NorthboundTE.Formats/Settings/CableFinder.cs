using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>Finds a cable between two switches by either of its ends, written as <c>SWITCH/PORT</c>.</summary>
public static class CableFinder
{
    /// <summary>The link that stands for the cable, as <see cref="Network.CableOf"/> gives it.</summary>
    /// <exception cref="InputException">The text names no port, or a port that has no link.</exception>
    public static int Find(Network network, string text)
    {
        if (SwitchFinder.SplitPort(text) is not { } parts)
        {
            throw new InputException($"{Names.Quote(text)} names no port; write SWITCH/PORT, as s1/3");
        }

        if (new SwitchFinder(network).Find(parts.Switch) is not { } @switch)
        {
            var suggestion = Names.Suggestion(parts.Switch, network.Switches.Select(known => known.Name));
            throw new InputException($"the network has no switch {Names.Quote(parts.Switch)}{suggestion}");
        }

        var linkOfPort = LinksByPort(network, @switch);
        if (linkOfPort.TryGetValue(parts.Port, out var link))
        {
            return network.CableOf(link);
        }

        var choices = linkOfPort.Count == 0 ? "none" : string.Join(", ", linkOfPort.Keys.Order());
        throw new InputException(
            $"{Names.Quote(text)} has no link to another switch; ports of that switch that have one: {choices}"
        );
    }

    /// <summary>Takes in the links that arrive, since a cable may run one way only.</summary>
    private static Dictionary<uint, int> LinksByPort(Network network, int @switch)
    {
        var linkOfPort = new Dictionary<uint, int>();
        foreach (var (index, link) in network.Links.Index())
        {
            if (link.From.Switch == @switch)
            {
                linkOfPort[link.From.Port] = index;
            }

            if (link.To.Switch == @switch)
            {
                linkOfPort.TryAdd(link.To.Port, index);
            }
        }

        return linkOfPort;
    }
}
