using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.Snapshots;

internal static class PortSpeeds
{
    /// <summary>In bit/s. Null for a port that is not listed, or that states no speed.</summary>
    public static double? KnownSpeedOf(this Switch @switch, uint number) =>
        @switch.Ports.FirstOrDefault(port => port.Number == number && port.Speed > 0)?.Speed;
}
