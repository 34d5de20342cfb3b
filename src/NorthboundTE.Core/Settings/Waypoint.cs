using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Settings;

/// <summary>Traffic that must pass the switch named <paramref name="Via"/>.</summary>
public sealed record Waypoint(TrafficSelector Traffic, string Via)
{
    /// <summary>Stands for the index of a switch that is not online. No packet passes it.</summary>
    public const int Offline = -1;

    /// <summary>While no path leads through the switch, its traffic is dropped, and the plan is not refused.</summary>
    public bool MayBeDown { get; init; }

    /// <exception cref="InputException">It names a host or switch that this network lacks.</exception>
    public (SelectedTraffic Traffic, int Via) In(Network network)
    {
        var traffic = Traffic.In(network);
        if (network.FindSwitch(Via) is { } via)
        {
            return (traffic, via);
        }

        if (!MayBeDown)
        {
            throw new InputException($"the settings name the waypoint '{Via}', but no such switch is online");
        }

        return (traffic, Offline);
    }
}
