using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

/// <summary>Each switch's id in the spelling of either controller, whichever of them the network came from.</summary>
internal sealed class SwitchNames
{
    private readonly ulong[] _datapaths;
    private readonly string[] _onosIds;
    private readonly Dictionary<string, int> _byOnosId;
    private readonly Dictionary<string, int> _byNodeId;

    public SwitchNames(Network network)
    {
        var stated = network.Switches.Select(@switch => DatapathIn(@switch.Id)).ToArray();
        var spare = stated.Max() ?? 0;
        _datapaths = [.. stated.Select(datapath => datapath ?? ++spare)];
        _onosIds =
        [
            .. network.Switches.Select(
                (@switch, index) => @switch.Id == NodeId(index) ? $"of:{_datapaths[index]:x16}" : @switch.Id
            ),
        ];
        _byOnosId = Enumerable.Range(0, stated.Length).DistinctBy(OnosId).ToDictionary(OnosId);
        _byNodeId = Enumerable.Range(0, stated.Length).DistinctBy(NodeId).ToDictionary(NodeId);
    }

    public ulong Datapath(int @switch) => _datapaths[@switch];

    public string OnosId(int @switch) => _onosIds[@switch];

    /// <summary>OpenDaylight's spelling.</summary>
    public string NodeId(int @switch) => $"openflow:{_datapaths[@switch]}";

    public int? FindOnosId(string id) => _byOnosId.TryGetValue(id, out var index) ? index : null;

    public int? FindNodeId(string id) => _byNodeId.TryGetValue(id, out var index) ? index : null;

    private static ulong? DatapathIn(string id) =>
        id.Split(':') switch
        {
            ["of", var hex] when ulong.TryParse(hex, NumberStyles.AllowHexSpecifier, null, out var datapath) =>
                datapath,
            ["openflow", var digits] when ulong.TryParse(digits, NumberStyles.None, null, out var datapath) => datapath,
            _ => null,
        };
}
