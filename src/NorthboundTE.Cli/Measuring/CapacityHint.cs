using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Measuring;

/// <summary>Virtual ports claim 10 Gbit/s whatever they carry, beside which real traffic looks like none.</summary>
internal static class CapacityHint
{
    /// <summary>The default of min-gain: below this load no route is ever worth moving.</summary>
    private const double NoticeableLoad = 0.01;

    /// <summary>Whether neither a setting nor an annotation gives any link a capacity of its own.</summary>
    public static bool AreOnlyClaimed(Network network, NetworkOverrides overrides)
    {
        if (overrides.Links.Capacity is not null || overrides.PerLink.Any(link => link.Values.Capacity is not null))
        {
            return false;
        }

        return network.Links.All(link => HasSpeedOf(link, link.From) || HasSpeedOf(link, link.To));

        bool HasSpeedOf(Link link, SwitchPort end) =>
            network.Switches[end.Switch].Ports.Any(port => port.Number == end.Port && port.Speed == link.KnownCapacity);
    }

    public static IEnumerable<string> For(Observation observation, Figures? figures)
    {
        if (observation.CapacitiesAreOnlyClaimed && figures?.MaxUtilization is > 0 and < NoticeableLoad)
        {
            yield return "no link is loaded to 1% of the speed that its port claims. Virtual ports all claim "
                + "10 Gbit/s; if the links carry less, set 'capacity' (--capacity), or there is nothing to balance";
        }
    }
}
