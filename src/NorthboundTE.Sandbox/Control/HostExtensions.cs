using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

internal static class HostExtensions
{
    /// <summary>Every port that the host is attached to, its main one first.</summary>
    public static IEnumerable<SwitchPort> AllLocations(this Host host) => host.OtherLocations.Prepend(host.Location);
}
