using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

/// <summary>Each switch's id in the spelling of either controller, whichever of them the network came from.</summary>
internal sealed class SwitchNames
{
    private readonly ulong[] _datapaths;
    private readonly string[] _onosIds;
    private readonly Dictionary<string, int> _byOnosId = [];
    private readonly Dictionary<string, int> _byNodeId = [];

    public SwitchNames(Network network)
    {
        _datapaths = AssignDatapaths(network.Switches);
        _onosIds = new string[_datapaths.Length];

        foreach (var (index, @switch) in network.Switches.Index())
        {
            var nodeId = NodeId(index);
            var onosId = @switch.Id == nodeId ? $"of:{_datapaths[index]:x16}" : @switch.Id;
            _onosIds[index] = onosId;
            _byOnosId.TryAdd(onosId, index);
            _byNodeId.TryAdd(nodeId, index);
        }
    }

    public ulong Datapath(int @switch) => _datapaths[@switch];

    public string OnosId(int @switch) => _onosIds[@switch];

    /// <summary>OpenDaylight's spelling.</summary>
    public string NodeId(int @switch) => $"openflow:{_datapaths[@switch]}";

    public int? FindOnosId(string id) => _byOnosId.TryGetValue(id, out var index) ? index : null;

    public int? FindNodeId(string id) => _byNodeId.TryGetValue(id, out var index) ? index : null;

    /// <summary>A switch whose id states no datapath id gets one above all that are stated.</summary>
    private static ulong[] AssignDatapaths(IReadOnlyList<Switch> switches)
    {
        var stated = switches.Select(@switch => ParseDatapath(@switch.Id)).ToArray();
        var highest = stated.Max() ?? 0;
        var datapaths = new ulong[stated.Length];

        foreach (var (index, datapath) in stated.Index())
        {
            if (datapath is null)
            {
                highest++;
            }

            datapaths[index] = datapath ?? highest;
        }

        return datapaths;
    }

    private static ulong? ParseDatapath(string id) =>
        id.Split(':') switch
        {
            ["of", var hex] => ParseNumber(hex, NumberStyles.AllowHexSpecifier),
            ["openflow", var digits] => ParseNumber(digits, NumberStyles.None),
            _ => null,
        };

    private static ulong? ParseNumber(string text, NumberStyles style) =>
        ulong.TryParse(text, style, null, out var number) ? number : null;
}
