using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Codec.Tunnels;

/// <summary>A rule that puts a tag on frames, as read back.</summary>
internal sealed record TunnelEntry(int Switch, Rule Rule, TunnelTag Tag);

/// <summary>
/// The last run's tunnels, read back by following tags through its rules, and the epochs and exit numbers that are
/// still free.
/// </summary>
internal sealed class InstalledTunnels
{
    private readonly Workload _workload;
    private readonly Problem _problem;
    private readonly Network _network;
    private readonly Graph _graph;
    private readonly Dictionary<int, int> _exits = [];

    /// <summary>The epochs in which some host has its real address.</summary>
    private readonly HashSet<int> _clashingEpochs;

    public InstalledTunnels(Workload workload)
    {
        _workload = workload;
        _problem = workload.Problem;
        _network = _problem.Network;
        _graph = workload.Graph;

        var entries = ReadEntries().ToArray();
        Entries = entries.ToLookup(entry => _problem.Hosts.DestinationOf(entry.Rule.Match) ?? Graph.None);
        Transit = RulesForTags(RulePurpose.TunnelTransit)
            .ToLookup(held => TunnelTag.EpochOf(held.Rule.Match.Value.EthDst));

        var lookalikes = _network.Hosts.Select(host => host.Mac).Where(TunnelTag.IsMarked).ToArray();
        _clashingEpochs = [.. lookalikes.Select(TunnelTag.EpochOf)];
        FreeEpochs = FindFreeEpochs(entries);
        NumberExits(entries, [.. lookalikes.Select(TunnelTag.ExitOf)]);
    }

    /// <summary>The entry rules for each host.</summary>
    public ILookup<int, TunnelEntry> Entries { get; }

    /// <summary>The feeder and branch rules of each epoch.</summary>
    public ILookup<int, (int Switch, Rule Rule)> Transit { get; }

    /// <summary>The next to use comes first.</summary>
    public IReadOnlyList<int> FreeEpochs { get; }

    private Dataplane Dataplane => _workload.Installed.Dataplane;

    /// <summary>Null for the hosts beyond the last number, which no tunnel can serve.</summary>
    public int? ExitOf(int host) => _exits.TryGetValue(host, out var exit) ? exit : null;

    /// <summary>The ports whose traffic to a host is tagged by a rule that names no flow.</summary>
    public IEnumerable<SwitchPort> AggregatedSendersTo(int destination) =>
        from entry in Entries[destination]
        where !entry.Rule.Match.NamesBothHosts && _network.Reaches(entry.Switch, destination)
        from source in Enumerable.Range(0, _network.Hosts.Count)
        let port = _network.Hosts[source].Location
        where port.Switch == entry.Switch && (entry.Rule.Match.InPort ?? port.Port) == port.Port
        where _problem.Hosts.CanTalk(source, destination)
        select port;

    /// <summary>The tunnel that takes a bundle, or its first part, all the way to its host.</summary>
    public Tunnel? TunnelOf(Bundle bundle)
    {
        foreach (var packet in PacketsOf(bundle))
        {
            var rule = Dataplane.TableOf(bundle.Ingress).Lookup(packet, out _)?.Rule;
            if (rule is null || TunnelTag.SetBy(rule) is not { } tag)
            {
                continue;
            }

            if (Follow(new TunnelEntry(bundle.Ingress, rule, tag), bundle.Destination) is { } tunnel)
            {
                return tunnel;
            }
        }

        return null;
    }

    /// <summary>Whether installed rules deliver a bundle, in a tunnel or not.</summary>
    public bool Delivers(Bundle bundle)
    {
        foreach (var packet in PacketsOf(bundle))
        {
            var port = new SwitchPort(bundle.Ingress, packet.InPort);
            if (Dataplane.Walk(packet with { InPort = 0 }, port, bundle.Destination).Fate != Fate.Delivered)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The tunnel that an entry rule leads into, if it still reaches the host.</summary>
    public Tunnel? Follow(TunnelEntry entry, int destination)
    {
        if (entry.Tag.Exit != ExitOf(destination))
        {
            return null;
        }

        var firstLink = _network.LinkAt(new SwitchPort(entry.Switch, entry.Rule.Treatment.Outputs[0]));
        return Follow(firstLink, entry.Tag.Id, destination);
    }

    /// <summary>
    /// The tunnel that frames with an ID take from a link on, if it reaches the host's switch and passes none twice.
    /// </summary>
    public Tunnel? Follow(int firstLink, TunnelId id, int destination)
    {
        if (_clashingEpochs.Contains(id.Epoch))
        {
            return null;
        }

        var packet = new Headers { EthDst = new TunnelTag(id, _exits[destination]).Mac };
        var path = new List<int>();
        var transit = new List<(int Switch, Rule Rule)>();
        var link = firstLink;
        while (_graph.MayUse(link))
        {
            var @switch = _graph.To[link];
            if (path.Exists(earlier => _graph.From[earlier] == @switch))
            {
                return null;
            }

            path.Add(link);
            if (@switch == _network.SwitchOf(destination))
            {
                return new Tunnel([.. path], id, [.. transit]);
            }

            var rule = Dataplane.TableOf(@switch).Lookup(packet, out _)?.Rule;
            if (rule?.Treatment.PlainOutput is not { } port)
            {
                return null;
            }

            transit.Add((@switch, rule));
            link = _network.LinkAt(new SwitchPort(@switch, port));
        }

        return null;
    }

    private IEnumerable<TunnelEntry> ReadEntries()
    {
        foreach (var (@switch, rule) in _problem.Installed.Rules.All)
        {
            if (TunnelTag.SetBy(rule) is { } tag)
            {
                yield return new TunnelEntry(@switch, rule, tag);
            }
        }
    }

    private IEnumerable<(int Switch, Rule Rule)> RulesForTags(RulePurpose purpose) =>
        _problem.Installed.Rules.All.Where(held =>
            TunnelTag.IsMarked(held.Rule.Match.Value.EthDst) && PurposeOf(held.Rule) == purpose
        );

    // A temporary copy that an interrupted apply has left still gives its ID a meaning.
    private static RulePurpose PurposeOf(Rule rule)
    {
        var purpose = rule.Purpose();
        var isMasked = rule.Match.Mask.EthDst != MacAddress.AllOnes;
        return purpose == RulePurpose.TemporaryCopy && isMasked ? RulePurpose.TunnelTransit : purpose;
    }

    // Counting on from the newest epoch leaves a retired one unused for as long as can be.
    private int[] FindFreeEpochs(TunnelEntry[] entries)
    {
        var inUse = Transit.Select(rules => rules.Key).Union(entries.Select(entry => entry.Tag.Id.Epoch)).ToArray();
        var next = inUse.DefaultIfEmpty(-1).Max() + 1;
        var inTurn = Enumerable.Range(next, TunnelTag.Epochs).Select(epoch => epoch % TunnelTag.Epochs);
        return [.. inTurn.Except(inUse).Except(_clashingEpochs)];
    }

    // A host keeps the number of its installed exit. One that is new, or has moved, gets a number that no frame
    // carries.
    private void NumberExits(TunnelEntry[] entries, HashSet<int> clashing)
    {
        var installed = RulesForTags(RulePurpose.TunnelExit)
            .ToLookup(
                held => (held.Switch, held.Rule.Treatment),
                held => TunnelTag.ExitOf(held.Rule.Match.Value.EthDst)
            );
        var inUse = installed.SelectMany(numbers => numbers).Concat(entries.Select(entry => entry.Tag.Exit));
        var free = new Queue<int>(Enumerable.Range(0, TunnelTag.Exits).Except(inUse).Except(clashing));
        foreach (var destination in _problem.Destinations)
        {
            var host = _network.Hosts[destination];
            var own = installed[(host.Location.Switch, TunnelEncoder.Restoring(host))].Except(clashing).ToArray();
            if (own.Length > 0)
            {
                _exits[destination] = own.Min();
            }
            else if (free.Count > 0)
            {
                _exits[destination] = free.Dequeue();
            }
        }
    }

    /// <summary>
    /// A packet of each known flow of a bundle and, where new flows must be carried, one from each of its ports.
    /// </summary>
    private IEnumerable<Headers> PacketsOf(Bundle bundle)
    {
        if (!_problem.ReportsNewFlows || bundle.Flows.Length == 0)
        {
            foreach (var port in bundle.Ports)
            {
                yield return _problem.Hosts.To(bundle.Destination).Stamp(new Headers { InPort = port });
            }
        }

        foreach (var flow in bundle.Flows.Select(flow => _problem.Flows[flow]))
        {
            var port = _network.Hosts[flow.Source].Location.Port;
            yield return flow.Packet(_problem.Hosts) with
            {
                InPort = port,
            };
        }
    }
}
