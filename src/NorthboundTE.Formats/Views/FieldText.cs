using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Views;

/// <summary>The spelling of ports and masked addresses that text and JSON share.</summary>
internal static class FieldText
{
    public static string Port(uint port) =>
        port switch
        {
            ReservedPort.InPort => "IN_PORT",
            ReservedPort.Table => "TABLE",
            ReservedPort.Normal => "NORMAL",
            ReservedPort.Flood => "FLOOD",
            ReservedPort.All => "ALL",
            ReservedPort.Controller => "CONTROLLER",
            ReservedPort.Local => "LOCAL",
            _ => $"{port}",
        };

    /// <summary>Null if the mask matches any address.</summary>
    public static string? Mac(MacAddress value, MacAddress mask)
    {
        if (mask.Bits == 0)
        {
            return null;
        }

        return mask == MacAddress.AllOnes ? value.ToString() : $"{value}/{mask}";
    }

    /// <summary>Null if the mask matches any address.</summary>
    public static string? Prefix(UInt128 value, UInt128 mask, ushort ethType)
    {
        if (mask == 0)
        {
            return null;
        }

        var address = IpBits.ToAddress(value, ethType);
        var length = IpBits.PrefixLength(mask);
        return length < IpBits.Width(ethType) ? $"{address}/{length}" : address.ToString();
    }
}
