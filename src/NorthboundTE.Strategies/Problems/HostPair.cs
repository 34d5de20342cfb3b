using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Problems;

/// <summary>A sender and a receiver, by their index among the hosts.</summary>
internal readonly record struct HostPair(int Source, int Destination)
{
    public static HostPair Of(Flow flow) => new(flow.Source, flow.Destination);
}
