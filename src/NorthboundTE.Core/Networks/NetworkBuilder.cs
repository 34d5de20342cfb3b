using System.Net;

namespace NorthboundTE.Core.Networks;

/// <summary>
/// Builds a network that no controller has described, handing out ids, port numbers and addresses as Mininet would.
/// </summary>
public sealed class NetworkBuilder
{
    // Short of 254, so that no host gets an address that ends in 0 or 255.
    private const int HostsPerOctet = 250;

    private readonly List<Switch> _switches = [];
    private readonly List<List<Port>> _ports = [];
    private readonly List<Link> _links = [];
    private readonly List<Host> _hosts = [];

    public int AddSwitch(string? name = null, int? tableSize = null)
    {
        var number = _switches.Count + 1;
        _switches.Add(new Switch($"of:{number:x16}") { Name = name ?? $"s{number}", KnownTableSize = tableSize });
        _ports.Add([]);
        return number - 1;
    }

    /// <summary>Joins two switches in both directions.</summary>
    public void AddCable(int a, int b, double? capacity = null, double delay = 0, double loss = 0)
    {
        var portOfA = AddPort(a, capacity);
        var portOfB = AddPort(b, capacity);
        var link = new Link(portOfA, portOfB)
        {
            KnownCapacity = capacity,
            Delay = delay,
            Loss = loss,
        };
        _links.Add(link);
        _links.Add(link with { From = portOfB, To = portOfA });
    }

    public int AddHost(int @switch, string? name = null)
    {
        var index = _hosts.Count;
        var mac = new MacAddress((ulong)index + 1);
        var location = AddPort(@switch, speed: null);
        _hosts.Add(new Host(name ?? $"h{index + 1}", mac, location) { Addresses = [AddressOf(index)] });
        return index;
    }

    public Network Build()
    {
        var switches = _switches.Select((@switch, index) => @switch with { Ports = [.. _ports[index]] });
        return new Network([.. switches], [.. _links], [.. _hosts]);
    }

    private static IPAddress AddressOf(int host)
    {
        var (subnet, hostInSubnet) = Math.DivRem(host, HostsPerOctet);
        var (secondOctet, thirdOctet) = Math.DivRem(subnet, HostsPerOctet);
        return new IPAddress([10, (byte)secondOctet, (byte)thirdOctet, (byte)(hostInSubnet + 1)]);
    }

    private SwitchPort AddPort(int @switch, double? speed)
    {
        var number = (uint)_ports[@switch].Count + 1;
        _ports[@switch].Add(new Port(number, speed ?? 0));
        return new SwitchPort(@switch, number);
    }
}
