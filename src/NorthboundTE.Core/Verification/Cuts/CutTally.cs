using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Verification.Cuts;

/// <summary>Sums up what one cut does to the packets that crossed the cable.</summary>
internal sealed class CutTally
{
    private readonly int _link;
    private readonly Network _network;
    private readonly Dictionary<int, double> _addedLoad = [];
    private string? _firstFault;
    private int _lostFlows;

    public CutTally(int link, Dataplane intact, Probes probes)
    {
        _link = link;
        _network = intact.Network;
        Dataplane = intact.WithCut(link);
        Checks = new PacketChecks(Dataplane.Network, probes, new Lazy<Dataplane>(intact));
        var cable = _network.Links[link];
        IsBridge = Dataplane.Network.HopsTo(cable.To.Switch)[cable.From.Switch] == Network.Unreachable;
    }

    public Dataplane Dataplane { get; }

    public PacketChecks Checks { get; }

    public bool IsBridge { get; }

    public void MoveLoad(Journey intact, Journey afterCut, double rate)
    {
        foreach (var link in intact.Links())
        {
            AddLoad(link, -rate);
        }

        foreach (var link in afterCut.Links())
        {
            AddLoad(_network.LinkAt(Dataplane.Network.Links[link].From), rate);
        }
    }

    public void AddFault(string fault, bool isKnownFlow)
    {
        _firstFault ??= fault;
        _lostFlows += isKnownFlow ? 1 : 0;
    }

    public Cut ToCut(Figures intact)
    {
        var changed = new Dictionary<int, double>();
        var remaining = new List<int>();
        for (var link = 0; link < _network.Links.Count; link++)
        {
            if (_network.CableOf(link) == _link)
            {
                changed[link] = 0;
                continue;
            }

            remaining.Add(link);
            var added = _addedLoad.GetValueOrDefault(link);
            if (added != 0)
            {
                changed[link] = Math.Max(0, intact.Utilizations[link] + (added / _network.Links[link].Capacity));
            }
        }

        int? busiest = remaining.Count == 0 ? null : remaining.MaxBy(UtilizationOf);
        return new Cut(
            _link,
            IsBridge,
            _firstFault,
            _lostFlows,
            changed,
            busiest,
            busiest is { } worst ? UtilizationOf(worst) : 0
        );

        double UtilizationOf(int link) => changed.GetValueOrDefault(link, intact.Utilizations[link]);
    }

    private void AddLoad(int link, double rate) => _addedLoad[link] = _addedLoad.GetValueOrDefault(link) + rate;
}
