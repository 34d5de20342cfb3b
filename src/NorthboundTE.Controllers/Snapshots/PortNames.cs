using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>Port numbers in both controllers' spellings.</summary>
internal static class PortNames
{
    /// <summary>ONOS numbers the reserved ports as signed 32-bit numbers, from this one up.</summary>
    private const int LowestSigned = unchecked((int)ReservedPort.InPort);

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
        var trimmed = text.TrimEnd(')');
        var lastPart = trimmed[(trimmed.LastIndexOfAny(['(', ':']) + 1)..];
        if (long.TryParse(lastPart, NumberStyles.Integer, null, out var signed))
        {
            return signed is >= LowestSigned and <= uint.MaxValue ? unchecked((uint)signed) : null;
        }

        foreach (var (name, number) in Reserved)
        {
            if (name.Equals(lastPart, StringComparison.OrdinalIgnoreCase))
            {
                return number;
            }
        }

        return null;
    }

    public static string Format(uint port)
    {
        foreach (var (name, number) in Reserved)
        {
            if (number == port)
            {
                return name;
            }
        }

        return port.ToString(CultureInfo.InvariantCulture);
    }
}
