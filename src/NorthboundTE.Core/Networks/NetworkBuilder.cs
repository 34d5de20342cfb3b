using System.Net;

namespace NorthboundTE.Core.Networks;

/// <summary>Builds a network that no controller has described, handing out ids, port numbers and addresses as Mininet would.</summary>
public sealed class NetworkBuilder
{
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
        var link = new Link(AddPort(a, capacity), AddPort(b, capacity))
        {
            KnownCapacity = capacity,
            Delay = delay,
            Loss = loss,
        };
        _links.Add(link);
        _links.Add(link with { From = link.To, To = link.From });
    }

    public int AddHost(int @switch, string? name = null)
    {
        var index = _hosts.Count;
        var address = new IPAddress([10, (byte)(index / 62_500), (byte)(index / 250 % 250), (byte)((index % 250) + 1)]);
        _hosts.Add(
            new Host(name ?? $"h{index + 1}", new MacAddress((ulong)index + 1), AddPort(@switch, null))
            {
                Addresses = [address],
            }
        );
        return index;
    }

    public Network Build() =>
        new([.. _switches.Select((s, index) => s with { Ports = [.. _ports[index]] })], [.. _links], [.. _hosts]);

    private SwitchPort AddPort(int @switch, double? speed)
    {
        var number = (uint)_ports[@switch].Count + 1;
        _ports[@switch].Add(new Port(number, speed ?? 0));
        return new SwitchPort(@switch, number);
    }
}
