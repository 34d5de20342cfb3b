using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Formats.Published;

/// <summary>The nodes of a graph that are hosts, in the file's order, which is that of a matrix's rows.</summary>
internal sealed class GraphHosts
{
    private readonly OrderedDictionary<string, HostNode> _hostOfId = [];

    public bool Contains(string id) => _hostOfId.ContainsKey(id);

    public void Add(string id, string name, GraphItem node) =>
        _hostOfId.Add(id, new HostNode(name, node, Switches: []));

    public void Attach(string id, int @switch) => _hostOfId[id].Switches.Add(@switch);

    public void AddTo(NetworkDraft network)
    {
        var macs = AddressesIn("mac", ParseMac, network);
        var ips = AddressesIn("ip", ParseIp, network);
        foreach (var (index, (name, node, switches)) in _hostOfId.Values.Index())
        {
            if (switches.Count == 0)
            {
                throw node.Line.Error($"no edge joins the host {Names.Quote(name)} to a switch");
            }

            var addresses = ips?[index] is { } ip ? new[] { ip } : null;
            network.AddHost(
                new StatedHost(name, switches[0], node.Line.Error) { Mac = macs?[index], Addresses = addresses }
            );
        }

        var multihomed = _hostOfId.Values.Count(host => host.Switches.Distinct().Count() > 1);
        if (multihomed > 0)
        {
            network.Note($"put {Units.Count(multihomed, "host")} with edges to several switches on the first of them");
        }
    }

    private static MacAddress? ParseMac(string text) => MacAddress.TryParse(text, out var mac) ? mac : null;

    private static IPAddress? ParseIp(string text) => Addresses.TryParseIp(text, out var ip) ? ip : null;

    /// <summary>
    /// Null unless every host has a valid address of its own. Simulators never use theirs, and their files are full of
    /// repeated ones, and of such as 00:00:00:00:100:100.
    /// </summary>
    private List<T?>? AddressesIn<T>(string attribute, Func<string, T?> parse, NetworkDraft network)
    {
        var texts = _hostOfId.Values.Select(host => host.Node.Optional(attribute)).OfType<string>().ToList();
        var addresses = texts.ConvertAll(text => parse(text));
        if (addresses.Where(address => address is not null).Distinct().Count() == _hostOfId.Count)
        {
            return addresses;
        }

        if (texts.Count > 0)
        {
            network.Note($"not every host has a valid '{attribute}' of its own, so all were given new ones");
        }

        return null;
    }

    private sealed record HostNode(string Name, GraphItem Node, List<int> Switches);
}
