using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers;

public static class TopologyFingerprint
{
    /// <summary>
    /// Changes when a switch or link comes or goes, or a host does or moves. Names, speeds and order do not count,
    /// so a topology-only read and a full read of the same network agree.
    /// </summary>
    public static string Of(Network network)
    {
        string Place(SwitchPort port) => $"{network.Switches[port.Switch].Id}/{port.Port}";
        IEnumerable<string> facts =
        [
            .. network.Switches.Select(s => s.Id),
            .. network.Links.Select(link => $"{Place(link.From)} {Place(link.To)}"),
            .. network.Hosts.SelectMany(host => host.OtherLocations.Append(host.Location).Select(port => $"{host.Mac}/{host.Vlan} {Place(port)}")),
        ];
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', facts.Order(StringComparer.Ordinal)))));
    }
}
