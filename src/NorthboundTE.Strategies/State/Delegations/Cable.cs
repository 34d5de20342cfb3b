using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.State.Delegations;

/// <summary>The two links between a switch and a neighbour, by index, and their ends.</summary>
internal readonly record struct Cable(int Out, int Back, SwitchPort Near, SwitchPort Far)
{
    /// <summary>The cable on a port, if it works both ways.</summary>
    public static Cable? At(Network network, SwitchPort near)
    {
        var outward = network.LinkAt(near);
        if (outward == Graph.None)
        {
            return null;
        }

        var far = network.FarEnd(outward);
        var back = network.LinkAt(far);
        var isTwoWay = back != Graph.None && network.FarEnd(back) == near;
        return isTwoWay && far.Switch != near.Switch ? new Cable(outward, back, near, far) : null;
    }
}
