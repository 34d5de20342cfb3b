using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.OpenDaylight;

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

    /// <summary>Takes either spelling. The schema allows any text, so nonsense is stored, and fails only on its way to the switch.</summary>
    public static uint? Parse(string text)
    {
        var bare = text[(text.LastIndexOf(':') + 1)..];
        return uint.TryParse(bare, NumberStyles.None, null, out var port)
            ? port
            : Reserved.Where(pair => pair.Name == bare).Select(pair => (uint?)pair.Port).FirstOrDefault();
    }
}
