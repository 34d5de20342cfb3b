using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Settings;

/// <summary>A <see cref="TrafficSelector"/> resolved against a network.</summary>
/// <param name="Transport">Its protocol and ports.</param>
public sealed record SelectedTraffic(IReadOnlySet<int> Sources, IReadOnlySet<int> Destinations, Match Transport)
{
    /// <summary>Whether all of a flow's packets are selected.</summary>
    public bool Includes(Flow flow) => Joins(flow.Source, flow.Destination) && Transport.Covers(flow.Key);

    /// <summary>Whether some of a flow's packets may be selected.</summary>
    public bool Touches(Flow flow) => Joins(flow.Source, flow.Destination) && Transport.Overlaps(flow.Key);

    public bool Joins(int source, int destination) => Sources.Contains(source) && Destinations.Contains(destination);
}
