using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>The last run's tunnels, read back by following tags through its rules, and the editions and exit numbers that are still free.</summary>
internal sealed class InstalledTunnels
{
    private readonly Problem _problem;
    private readonly Network _network;
    private readonly Graph _graph;
    private readonly Dictionary<int, int> _exits = [];

    /// <summary>The editions in which some host has its real address.</summary>
    private readonly HashSet<int> _clashing;

    public InstalledTunnels(Workload workload)
    {
        (_problem, _network, _graph) = (workload.Problem, workload.Problem.Network, workload.Graph);
        Dataplane = new Dataplane(Snapshot.Of(_network).With(_problem.Installed));
        Entrances = _problem
            .Installed.All.Where(pair => Tag.SetBy(pair.Rule) is not null)
            .ToLookup(pair => _problem.Hosts.DestinationOf(pair.Rule.Match) ?? Graph.None);
        var tags = Entrances.SelectMany(rules => rules).Select(pair => Tag.SetBy(pair.Rule)!.Value).ToArray();
        var forTags = _problem
            .Installed.All.Where(pair =>
                Tag.IsMarked(pair.Rule.Match.Value.EthDst) && pair.Rule.Match.Mask.EthDst != MacAddress.AllOnes
            )
            .ToLookup(pair => pair.Rule.Priority == TagPriorities.Exit);
        var lookalikes = _network.Hosts.Select(host => host.Mac).Where(Tag.IsMarked).ToArray();
        _clashing = [.. lookalikes.Select(Tag.EditionOf)];
        Transit = forTags[false].ToLookup(pair => Tag.EditionOf(pair.Rule.Match.Value.EthDst));

        // Counting on from the newest leaves a retired edition unused for as long as can be.
        var inUse = Transit.Select(rules => rules.Key).Union(tags.Select(tag => tag.Id.Edition)).ToArray();
        FreeEditions =
        [
            .. Enumerable
                .Range(inUse.DefaultIfEmpty(-1).Max() + 1, Tag.Editions)
                .Select(edition => edition % Tag.Editions)
                .Except(inUse)
                .Except(_clashing),
        ];
        NumberExits([.. forTags[true]], tags, [.. lookalikes.Select(Tag.ExitOf)]);
    }

    /// <summary>Our installed rules, and no others.</summary>
    public Dataplane Dataplane { get; }

    /// <summary>The tagging rules for each host.</summary>
    public ILookup<int, (int Switch, Rule Rule)> Entrances { get; }

    /// <summary>The feeder and branch rules of each edition.</summary>
    public ILookup<int, (int Switch, Rule Rule)> Transit { get; }

    /// <summary>The next to use comes first.</summary>
    public IReadOnlyList<int> FreeEditions { get; }

    /// <summary>Null for the hosts beyond the last number, which no tunnel can serve.</summary>
    public int? ExitOf(int host) => _exits.TryGetValue(host, out var exit) ? exit : null;

    public (int Switch, Rule Rule) ExitRule(int host) =>
        (_network.SwitchOf(host), new Rule(TagPriorities.Exit, Tag.LeavingBy(_exits[host]), Restoring(host)));

    /// <summary>The ports whose traffic to each host is tagged by a rule that names no flow.</summary>
    public ILookup<int, SwitchPort> Aggregated() =>
        Entrances
            .Where(rules => rules.Key != Graph.None)
            .SelectMany(rules =>
                rules
                    .Where(pair => !pair.Rule.Match.NamesBothHosts)
                    .SelectMany(pair =>
                        _network
                            .Hosts.Where(
                                (host, source) =>
                                    host.Location.Switch == pair.Switch
                                    && (pair.Rule.Match.InPort ?? host.Location.Port) == host.Location.Port
                                    && _problem.Hosts.CanTalk(source, rules.Key)
                            )
                            .Where(_ => _network.Reaches(pair.Switch, rules.Key))
                            .Select(host => (Destination: rules.Key, host.Location))
                    )
            )
            .ToLookup(pair => pair.Destination, pair => pair.Location);

    /// <summary>The tunnel that takes a bundle, or its first part, all the way to its host.</summary>
    public Conduit? ConduitOf(Bundle bundle) =>
        Packets(bundle)
            .Select(packet => Dataplane.TableOf(bundle.Ingress).Lookup(packet, out _)?.Rule)
            .Select(rule => rule is null ? null : Follow(bundle.Ingress, rule, bundle.Destination))
            .FirstOrDefault(conduit => conduit is not null);

    /// <summary>Whether installed rules deliver a bundle, in a tunnel or not.</summary>
    public bool Delivers(Bundle bundle) =>
        Packets(bundle)
            .All(packet =>
                Dataplane
                    .Walk(packet with { InPort = 0 }, new SwitchPort(bundle.Ingress, packet.InPort), bundle.Destination)
                    .Fate == Fate.Delivered
            );

    /// <summary>The tunnel that a tagging rule leads into, if it still reaches the host.</summary>
    public Conduit? Follow(int ingress, Rule entrance, int destination) =>
        Tag.SetBy(entrance) is { } tag && tag.Exit == ExitOf(destination)
            ? Follow(_network.LinkAt(new SwitchPort(ingress, entrance.Treatment.Outputs[0])), tag.Id, destination)
            : null;

    /// <summary>The tunnel that frames with an ID take from a link on, if it reaches the host's switch and passes none twice.</summary>
    public Conduit? Follow(int link, TunnelId id, int destination)
    {
        var (path, transit) = (new List<int>(), new List<(int, Rule)>());
        var packet = new Headers { EthDst = new Tag(id, _exits[destination]).Mac };
        while (
            _graph.MayUse(link)
            && !_clashing.Contains(id.Edition)
            && !path.Exists(earlier => _graph.From[earlier] == _graph.To[link])
        )
        {
            path.Add(link);
            var at = _graph.To[link];
            if (at == _network.SwitchOf(destination))
            {
                return new Conduit([.. path], id, [.. transit]);
            }

            if (Dataplane.TableOf(at).Lookup(packet, out _)?.Rule is not { Treatment.PlainOutput: { } port } rule)
            {
                break;
            }

            transit.Add((at, rule));
            link = _network.LinkAt(new SwitchPort(at, port));
        }

        return null;
    }

    private IEnumerable<Headers> Packets(Bundle bundle)
    {
        var known = bundle
            .Flows.Select(flow => _problem.Flows[flow])
            .Select(flow => flow.Packet(_problem.Hosts) with { InPort = _network.Hosts[flow.Source].Location.Port });
        var unknown = bundle.Ports.Select(port =>
            _problem.Hosts.To(bundle.Destination).Stamp(new Headers { InPort = port })
        );
        return _problem.ReportsNewFlows && bundle.Flows.Length > 0 ? known : unknown.Concat(known);
    }

    private Treatment Restoring(int host) =>
        new(new SetEthDst(_network.Hosts[host].Mac), new Output(_network.Hosts[host].Location.Port));

    // A host keeps the number of its installed exit. One that is new, or has moved, gets a number that no frame carries.
    private void NumberExits((int Switch, Rule Rule)[] exits, Tag[] tags, HashSet<int> clashing)
    {
        var installed = exits.ToLookup(
            pair => (pair.Switch, pair.Rule.Treatment),
            pair => Tag.ExitOf(pair.Rule.Match.Value.EthDst)
        );
        var free = new Queue<int>(
            Enumerable
                .Range(0, Tag.Exits)
                .Except(installed.SelectMany(numbers => numbers).Concat(tags.Select(tag => tag.Exit)).Concat(clashing))
        );
        foreach (var host in _problem.Destinations)
        {
            if (
                installed[(_network.SwitchOf(host), Restoring(host))].Except(clashing).Order().ToArray()
                    is [var exit, ..]
                || free.TryDequeue(out exit)
            )
            {
                _exits[host] = exit;
            }
        }
    }
}
