using System.Diagnostics.CodeAnalysis;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Text;

/// <summary>The spelling of addresses that several formats share.</summary>
internal static class Addresses
{
    /// <summary>Refuses 10.1 and 10.0.0.010, which <see cref="IPAddress"/> reads as 10.0.0.1 and 10.0.0.8.</summary>
    public static bool TryParseIp(string text, [NotNullWhen(true)] out IPAddress? address)
    {
        if (!IPAddress.TryParse(text, out address))
        {
            return false;
        }

        var isIPv6 = text.Contains(':', StringComparison.Ordinal);
        return isIPv6 || address.ToString() == text;
    }

    /// <summary>The address of one IP version that a host's name stands for in files and in output.</summary>
    public static IPAddress? FirstAddress(this Host host, ushort ethType) =>
        host.Addresses.FirstOrDefault(address => IpBits.EthTypeOf(address) == ethType);

    /// <summary>A port by its switch's id, which unlike a name is unique and the same in every read.</summary>
    public static string PortId(this Network network, SwitchPort port) =>
        $"{network.Switches[port.Switch].Id}/{port.Port}";
}
