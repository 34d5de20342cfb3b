using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>OpenDaylight's two spellings of a port: bare, and after its node's id.</summary>
internal static class PortSpelling
{
    /// <summary>The first name of a port is the one that is read back.</summary>
    private static readonly (string Name, uint Port)[] Reserved =
    [
        ("IN_PORT", ReservedPort.InPort),
        ("INPORT", ReservedPort.InPort),
        ("TABLE", ReservedPort.Table),
        ("NORMAL", ReservedPort.Normal),
        ("FLOOD", ReservedPort.Flood),
        ("ALL", ReservedPort.All),
        ("CONTROLLER", ReservedPort.Controller),
        ("LOCAL", ReservedPort.Local),
    ];

    public static string Bare(uint port) => Array.Find(Reserved, pair => pair.Port == port).Name ?? $"{port}";

    public static string Connector(string node, uint port) => $"{node}:{Bare(port)}";

    /// <summary>
    /// Takes either spelling, and returns null for nonsense. The schema allows any text, so nonsense is stored, and
    /// fails only on its way to the switch.
    /// </summary>
    public static uint? Parse(string text)
    {
        var bare = text[(text.LastIndexOf(':') + 1)..];
        if (uint.TryParse(bare, NumberStyles.None, null, out var port))
        {
            return port;
        }

        var position = Array.FindIndex(Reserved, pair => pair.Name == bare);
        return position < 0 ? null : Reserved[position].Port;
    }
}
