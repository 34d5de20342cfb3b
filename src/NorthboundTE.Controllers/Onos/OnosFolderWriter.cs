using NorthboundTE.Controllers.Onos.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Writes a snapshot as the replies that ONOS would give.</summary>
internal sealed class OnosFolderWriter(string folder, Snapshot snapshot)
{
    private Network Network => snapshot.Network;

    public void Write()
    {
        SavedWarnings.Write(folder, []);
        Save(OnosFolder.Devices, Devices());
        Save(OnosFolder.Ports, Ports());
        Save(OnosFolder.Links, Links());
        Save(OnosFolder.Hosts, Hosts());
        OnosFlowListWriter.Write(Path.Combine(folder, OnosFolder.Flows), snapshot);
        Save(OnosFolder.Groups, Groups());
        Save(OnosFolder.Statistics, Statistics());
    }

    private void Save<T>(string name, T reply) =>
        File.WriteAllBytes(Path.Combine(folder, name), OnosJson.Format.Write(reply));

    private OnosDeviceList Devices()
    {
        var switches = new List<ListedSwitch>();
        foreach (var (index, @switch) in Network.Switches.Index())
        {
            switches.Add(new ListedSwitch(@switch) { Unseen = snapshot.UnseenTables.GetValueOrDefault(index) });
        }

        foreach (var id in snapshot.OfflineTables.Keys)
        {
            switches.Add(new ListedSwitch(new Switch(id), Online: false));
        }

        return new OnosDeviceList(switches.ConvertAll(OnosConverter.ToWire));
    }

    private OnosPortList Ports()
    {
        var ports = Enumerable.Range(0, Network.Switches.Count).SelectMany(PortsOf);
        return new OnosPortList([.. ports.Select(OnosConverter.ToWire)]);
    }

    /// <summary>The listed ports, and those that only a link tells of. One of unknown speed takes its link's.</summary>
    private IEnumerable<ListedPort> PortsOf(int @switch)
    {
        var ports = Network.Switches[@switch].Ports.ToList();
        foreach (var index in Network.LinksFrom(@switch))
        {
            var link = Network.Links[index];
            ports.Add(new Port(link.From.Port, link.KnownCapacity ?? 0));
        }

        var id = Network.Switches[@switch].Id;
        return ports.GroupBy(port => port.Number).Select(same => new ListedPort(id, FirstWithSpeed(same)));

        static Port FirstWithSpeed(IGrouping<uint, Port> same) =>
            same.FirstOrDefault(port => port.Speed > 0) ?? same.First();
    }

    private OnosLinkList Links() => new([.. Network.Links.Select(link => OnosConverter.ToWire(link, Network))]);

    private OnosHostList Hosts() => new([.. Network.Hosts.Select(host => OnosConverter.ToWire(host, Network))]);

    private OnosGroupList Groups()
    {
        var groups = new List<OnosGroup>();
        foreach (var (deviceId, table) in snapshot.Groups)
        {
            groups.AddRange(table.Select(entry => OnosGroups.ToReply(deviceId, entry)));
        }

        return new OnosGroupList(groups) { WhyUnlisted = snapshot.WhyNoGroups };
    }

    private OnosStatisticsList Statistics()
    {
        var devices = new List<OnosDeviceStatistics>();
        foreach (var ofSwitch in snapshot.PortCounters.GroupBy(port => port.Key.Switch))
        {
            var ports = ofSwitch.Select(port => OnosConverter.ToWire(port.Key.Port, port.Value));
            devices.Add(new OnosDeviceStatistics(Network.Switches[ofSwitch.Key].Id, [.. ports]));
        }

        return new OnosStatisticsList(devices);
    }
}
