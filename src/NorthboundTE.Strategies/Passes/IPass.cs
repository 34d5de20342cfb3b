using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes;

/// <summary>
/// One step from a routing state to a better one. A pass keeps to the problem's fixed paths and trees. It keeps what is
/// installed unless a change gains something. Where it cannot keep within the tables' room it returns its best anyway:
/// delegation may still make that fit, and otherwise the planner refuses and names the switch.
/// </summary>
internal interface IPass
{
    /// <param name="state">May be changed, and must not be used afterwards.</param>
    RoutingState Run(RoutingState state);
}

/// <summary>Some passes in turn.</summary>
internal sealed class Sequence(params IPass[] passes) : IPass
{
    public RoutingState Run(RoutingState state)
    {
        foreach (var pass in passes)
        {
            state = pass.Run(state);
        }

        return state;
    }
}
