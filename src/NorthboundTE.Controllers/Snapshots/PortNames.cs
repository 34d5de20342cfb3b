using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>Port numbers in both controllers' spellings.</summary>
internal static class PortNames
{
    private static readonly (string Name, uint Number)[] Reserved =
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

    /// <summary>Reads <c>2</c>, <c>local</c>, <c>-2</c>, <c>[eth2](2)</c> or <c>openflow:1:2</c>.</summary>
    public static uint? Parse(string text)
    {
        var last = text.TrimEnd(')');
        last = last[(last.LastIndexOfAny(['(', ':']) + 1)..];
        if (long.TryParse(last, NumberStyles.Integer, null, out var number))
        {
            return number is >= -8 and <= uint.MaxValue ? unchecked((uint)number) : null;
        }

        return Reserved
            .Where(port => port.Name.Equals(last, StringComparison.OrdinalIgnoreCase))
            .Select(port => (uint?)port.Number)
            .FirstOrDefault();
    }

    public static string Format(uint port) =>
        Array.Find(Reserved, reserved => reserved.Number == port).Name ?? port.ToString(CultureInfo.InvariantCulture);
}
