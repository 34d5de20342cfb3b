using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>Problem II alone: the user has chosen the tunnels, and only their IDs are ours to assign.</summary>
internal sealed class ChosenTunnels
{
    private readonly Workload _workload;
    private readonly Network _network;
    private readonly Choice[] _choices;
    private readonly List<string> _down = [];

    /// <exception cref="InputException">A path names no switch of this network, or passes one twice.</exception>
    /// <exception cref="RefusalException">A path needs a link that is not there, or a switch that is read-only.</exception>
    public ChosenTunnels(Workload workload)
    {
        (_workload, _network) = (workload, workload.Problem.Network);
        _choices = [.. workload.Problem.Settings.Tunnels.Chosen.Select(ResolveUnlessDown).OfType<Choice>()];
    }

    /// <summary>Whether a tunnel names a flow, which then goes its own way whatever the rest of its bundle does.</summary>
    public bool Names(int flow) => Naming(flow) is not null;

    /// <summary>The passages, and every tunnel by name, even one that nothing takes yet.</summary>
    public (Passage[] Passages, (string Name, Conduit Conduit)[] Tunnels) Assign(Site site)
    {
        var open = _choices.Where(choice => choice.Traffic.Length == 0).ToLookup(choice => (choice.From, choice.To));
        var takers = site
            .Eligible.Select(bundle =>
                (
                    Bundle: bundle,
                    (
                        bundle.IsSingledOut
                            ? Naming(bundle.Flows[0])
                            : open[(bundle.Ingress, bundle.Egress)].FirstOrDefault()
                    )?.Path
                )
            )
            .Where(taker => taker.Path is not null)
            .Select(taker => (taker.Bundle, Path: taker.Path!))
            .ToArray();
        var conduits = takers
            .Select(taker => site.Installed.ConduitOf(taker.Bundle))
            .OfType<Conduit>()
            .DistinctBy(conduit => conduit.Path, PathComparer.Instance)
            .ToDictionary(conduit => conduit.Path, PathComparer.Instance);

        var paths = _choices.Select(choice => choice.Path).ToArray();
        foreach (
            var conduit in RestOfInstalledEdition(site, paths, conduits.Values)
                ?? InNewEdition(site, [.. paths.Where(path => !conduits.ContainsKey(path))])
        )
        {
            conduits.TryAdd(conduit.Path, conduit);
        }

        return (
            [.. takers.Select(taker => new Passage(taker.Bundle, conduits[taker.Path]))],
            [.. _choices.Select(choice => (choice.Tunnel.Name, conduits[choice.Path]))]
        );
    }

    public IEnumerable<string> Warnings(Site site)
    {
        foreach (var warning in _down)
        {
            yield return warning;
        }

        var flows = Enumerable.Range(0, _workload.Count).ToArray();
        foreach (var choice in _choices)
        {
            if (flows.Count(flow => Selects(choice, flow) && !Names(flow)) is > 0 and var strays)
            {
                yield return $"tunnel {choice.Tunnel.Name} is not taken by {strays} of the flows that it names, as they do not enter at its first switch and leave at its last";
            }

            if (
                flows.Count(flow =>
                    Joins(choice, flow)
                    && site.Guarded.Contains(_workload.Destination[flow])
                    && !site.Frozen.Destinations.Contains(_workload.Destination[flow])
                )
                is > 0
                    and var held
            )
            {
                yield return $"tunnel {choice.Tunnel.Name} is not taken by {held} flows between its ends, as another app's rules concern them";
            }
        }
    }

    /// <summary>The IDs of all tunnels, if the installed ones were given out for this very list: a tunnel that stood empty then keeps its own.</summary>
    private Conduit[]? RestOfInstalledEdition(Site site, int[][] paths, IReadOnlyCollection<Conduit> installed)
    {
        if (installed.Select(conduit => conduit.Id.Edition).Distinct().ToArray() is not [var edition])
        {
            return null;
        }

        var all = Conduits(paths, edition);
        var ids = all.ToDictionary(conduit => conduit.Path, conduit => conduit.Id, PathComparer.Instance);
        var agrees =
            installed.All(conduit => ids.GetValueOrDefault(conduit.Path) == conduit.Id)
            && all.SelectMany(conduit => conduit.Transit).ToHashSet().IsSupersetOf(site.Installed.Transit[edition]);
        return agrees ? all : null;
    }

    private Conduit[] InNewEdition(Site site, int[][] paths) =>
        paths.Length == 0 ? []
        : site.Installed.FreeEditions is [var edition, ..] ? Conduits(paths, edition)
        : throw new RefusalException(
            $"all {Tag.Editions} editions of tunnel IDs are in use; apply another strategy once, to retire them"
        );

    private Conduit[] Conduits(int[][] paths, int edition) =>
        [.. IdAssignment.Assign(_network, BreakPoints.Cover(_workload.Graph, paths), edition).Values];

    private Choice? Naming(int flow) => Array.Find(_choices, choice => Joins(choice, flow) && Selects(choice, flow));

    private bool Joins(Choice choice, int flow) =>
        choice.From == _workload.Ingress[flow] && choice.To == _workload.Egress(flow);

    private bool Selects(Choice choice, int flow) =>
        Array.Exists(choice.Traffic, traffic => traffic.Includes(_workload.Problem.Flows[flow]));

    // As for the settings' names: once we have rules on the network, what is missing has more likely failed than been misspelt.
    private Choice? ResolveUnlessDown(ChosenTunnel tunnel)
    {
        var hasAbsentSwitch = tunnel.Path.Any(name => _network.FindSwitch(name) is null);
        try
        {
            return Resolve(tunnel);
        }
        catch (Exception error)
            when ((error is RefusalException || (error is InputException && hasAbsentSwitch))
                && _workload.Problem.Snapshot.HasOurRules
            )
        {
            _down.Add($"{error.Message}; its traffic takes no tunnel meanwhile");
            return null;
        }
    }

    private Choice Resolve(ChosenTunnel tunnel)
    {
        var culprit = $"{tunnel.Origin}: tunnel {tunnel.Name}";
        int[] switches =
        [
            .. tunnel.Path.Select(name =>
                _network.FindSwitch(name)
                ?? throw new InputException($"{culprit} passes '{name}', but no such switch is online")
            ),
        ];
        if (switches.Length < 2 || switches.Distinct().Count() < switches.Length)
        {
            throw new InputException($"{culprit} must pass two switches or more, and each only once");
        }

        if (switches.Select(at => _network.Switches[at]).FirstOrDefault(@switch => !@switch.Writable) is { } locked)
        {
            throw new RefusalException($"{culprit} cannot be written: {locked.Name} is read-only");
        }

        var graph = _workload.Graph;
        var path = switches.Zip(switches.Skip(1), (from, to) =>
            graph
                .Out[from]
                .Where(link => graph.To[link] == to)
                .OrderByDescending(link => graph.Capacity[link])
                .Cast<int?>()
                .FirstOrDefault()
            ?? throw new RefusalException(
                $"{culprit} has no such path: no link leads from {_network.Switches[from].Name} to {_network.Switches[to].Name}"
            )
        );
        return new Choice(
            tunnel,
            switches[0],
            switches[^1],
            [.. path],
            [.. tunnel.Traffic.Select(selector => selector.In(_network))]
        );
    }

    private sealed record Choice(ChosenTunnel Tunnel, int From, int To, int[] Path, SelectedTraffic[] Traffic);
}
