using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Fabrics;
using NorthboundTE.Sandbox.Http;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Port and table counters, as of each switch's last poll.</summary>
internal sealed class OnosStatistics(Controller controller)
{
    private IEnumerable<string> Devices => controller.Switches.Select(controller.Names.OnosId);

    public Reply Ports(string? device)
    {
        var devices = device is null ? Devices : [device];
        var statistics = devices.Select(id => new { device = id, ports = ReadingOf(id).Ports.Select(PortOf) });
        return Reply.Of(new { statistics });
    }

    public Reply ActiveEntries()
    {
        var statistics = Devices.Select(id => new { device = id, activeEntries = ReadingOf(id).Entries.Count });
        return Reply.Of(new { statistics });
    }

    private static object PortOf(PortReading port) =>
        new
        {
            port = port.Port,
            packetsReceived = port.Received.Packets,
            packetsSent = port.Sent.Packets,
            bytesReceived = port.Received.Bytes,
            bytesSent = port.Sent.Bytes,
            packetsRxDropped = 0,
            packetsTxDropped = 0,
            packetsRxErrors = 0,
            packetsTxErrors = 0,
            durationSec = (long)port.Sent.Age,
        };

    private SwitchReading ReadingOf(string device) =>
        controller.Names.FindOnosId(device) is { } @switch ? controller.StatusOf(@switch).Reading : SwitchReading.Empty;
}
