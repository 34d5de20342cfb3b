namespace NorthboundTE.Strategies.State.Tunnels;

/// <summary>
/// The traffic from one switch to one host. It enters a tunnel as a whole, so that one rule can tag it.
/// </summary>
internal sealed class Bundle(Workload workload, int ingress, int destination, int[] flows, uint[] ports)
{
    public int Ingress { get; } = ingress;

    public int Destination { get; } = destination;

    public int Egress { get; } = workload.SwitchOf[destination];

    /// <summary>Empty where the bundle only stands for flows that we do not know.</summary>
    public int[] Flows { get; } = flows;

    /// <summary>The host ports by which it enters. Empty for a flow that is singled out from its bundle.</summary>
    public uint[] Ports { get; } = ports;

    /// <summary>In bit/s.</summary>
    public double Rate { get; } = flows.Sum(flow => workload.Problem.Flows[flow].Rate);

    public bool IsSingledOut => Ports.Length == 0;

    /// <summary>Whether it has traffic of unknown rate, whose load is booked on its present path.</summary>
    public bool IsHeldToPath => Flows.Any(flow => workload.IsHiddenPair(flow) && !workload.MayMove(flow));

    /// <summary>Whether a path keeps every flow within its delay and loss bounds.</summary>
    public bool Tolerates(int[] path)
    {
        foreach (var flow in Flows)
        {
            if (!workload.IsWithinBounds(flow, path))
            {
                return false;
            }
        }

        return true;
    }
}
