using NorthboundTE.Core.Networks;

namespace NorthboundTE.Cli.Settling;

/// <summary>A port by its switch's id, which unlike an index is the same in every read.</summary>
internal readonly record struct PortId(string Switch, uint Port)
{
    public static PortId Of(Network network, SwitchPort port) => new(network.Switches[port.Switch].Id, port.Port);

    /// <summary>Null if the network lacks the switch.</summary>
    public SwitchPort? In(Network network) =>
        network.FindSwitch(Switch) is { } @switch ? new SwitchPort(@switch, Port) : null;
}
