using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Papers.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// The paper's Problem II alone: the user has chosen the tunnels, and only their IDs are ours to assign.
/// </summary>
internal sealed class ChosenTunnels
{
    private readonly Workload _workload;
    private readonly Network _network;
    private readonly List<Choice> _choices = [];
    private readonly List<string> _downWarnings = [];

    /// <exception cref="InputException">A path names no switch of this network, or passes one twice.</exception>
    /// <exception cref="RefusalException">
    /// A path needs a link that is not there, or a switch that is read-only.
    /// </exception>
    public ChosenTunnels(Workload workload)
    {
        _workload = workload;
        _network = workload.Problem.Network;
        foreach (var tunnel in workload.Problem.Settings.Tunnels.Chosen)
        {
            AddUnlessDown(tunnel);
        }
    }

    /// <summary>
    /// Whether a tunnel names a flow, which then goes its own way whatever the rest of its bundle does.
    /// </summary>
    public bool Names(int flow) => Naming(flow) is not null;

    /// <summary>The bundles' tunnels, and every tunnel by name, even one that nothing takes yet.</summary>
    public (TunnelAssignment[] Assignments, NamedTunnel[] Tunnels) Assign(TunnelProblem problem)
    {
        var choiceOf = new Dictionary<Bundle, Choice>();
        foreach (var bundle in problem.Eligible)
        {
            if (ChoiceFor(bundle) is { } choice)
            {
                choiceOf[bundle] = choice;
            }
        }

        var tunnels = new Dictionary<int[], Tunnel>(PathComparer.Instance);
        foreach (var tunnel in choiceOf.Keys.Select(problem.Installed.TunnelOf).OfType<Tunnel>())
        {
            tunnels.TryAdd(tunnel.Path, tunnel);
        }

        var paths = _choices.Select(choice => choice.Path).ToArray();
        var others = InInstalledEpoch(paths, [.. tunnels.Values])
            ?? InNewEpoch(Array.FindAll(paths, path => !tunnels.ContainsKey(path)));
        foreach (var tunnel in others)
        {
            tunnels.TryAdd(tunnel.Path, tunnel);
        }

        var assignments = choiceOf.Select(pair => new TunnelAssignment(pair.Key, tunnels[pair.Value.Path]));
        var named = _choices.Select(choice => new NamedTunnel(choice.Name, tunnels[choice.Path]));
        return ([.. assignments], [.. named]);
    }

    public IEnumerable<string> Warnings(TunnelProblem problem)
    {
        foreach (var warning in _downWarnings)
        {
            yield return warning;
        }

        foreach (var choice in _choices)
        {
            var elsewhere = _workload.AllFlows.Count(flow => Selects(choice, flow) && !Names(flow));
            if (elsewhere > 0)
            {
                yield return $"tunnel {choice.Name} is not taken by {elsewhere} of the flows that it names, "
                    + "as they do not enter at its first switch and leave at its last";
            }

            var held = _workload.AllFlows.Count(flow =>
                Joins(choice, flow) && IsKeptOutOfTunnels(_workload.Destination[flow])
            );
            if (held > 0)
            {
                yield return $"tunnel {choice.Name} is not taken by {held} flows between its ends, "
                    + "as another app's rules concern them";
            }
        }

        bool IsKeptOutOfTunnels(int host) =>
            problem.Guarded.Contains(host) && !problem.Frozen.Destinations.Contains(host);
    }

    private Choice? ChoiceFor(Bundle bundle)
    {
        if (bundle.IsSingledOut)
        {
            return Naming(bundle.Flows[0]);
        }

        return _choices.Find(choice =>
            choice.Traffic.Length == 0 && choice.Ingress == bundle.Ingress && choice.Egress == bundle.Egress
        );
    }

    /// <summary>
    /// The IDs of all tunnels, if the installed ones were given out for this very list. A tunnel that stood empty then
    /// keeps its own.
    /// </summary>
    private Tunnel[]? InInstalledEpoch(int[][] paths, Tunnel[] installed)
    {
        if (installed.Select(tunnel => tunnel.Id.Epoch).Distinct().ToArray() is not [var epoch])
        {
            return null;
        }

        var all = WithIds(paths, epoch);
        var ids = all.ToDictionary(tunnel => tunnel.Path, tunnel => tunnel.Id, PathComparer.Instance);
        var keepsIds = installed.All(tunnel => ids.GetValueOrDefault(tunnel.Path) == tunnel.Id);
        var transit = all.SelectMany(tunnel => tunnel.Transit).ToHashSet();
        return keepsIds && transit.IsSupersetOf(_workload.Installed.Tunnels.Transit[epoch]) ? all : null;
    }

    private Tunnel[] InNewEpoch(int[][] paths)
    {
        if (paths.Length == 0)
        {
            return [];
        }

        if (_workload.Installed.Tunnels.FreeEpochs is not [var epoch, ..])
        {
            throw new RefusalException(
                $"all {TunnelTag.Epochs} epochs of tunnel IDs are in use; apply another strategy once, to retire them"
            );
        }

        return WithIds(paths, epoch);
    }

    private Tunnel[] WithIds(int[][] paths, int epoch) =>
        [.. IdAssignment.Assign(_network, BreakPoints.Cover(_workload.Graph, paths), epoch).Values];

    private Choice? Naming(int flow) => _choices.Find(choice => Joins(choice, flow) && Selects(choice, flow));

    private bool Joins(Choice choice, int flow) =>
        choice.Ingress == _workload.Ingress[flow] && choice.Egress == _workload.Egress(flow);

    private bool Selects(Choice choice, int flow) =>
        choice.Traffic.Any(traffic => traffic.Includes(_workload.Problem.Flows[flow]));

    // As for the settings' names: once we have rules on the network, what is missing has more likely failed than been
    // misspelt.
    private void AddUnlessDown(ChosenTunnel tunnel)
    {
        try
        {
            _choices.Add(Resolve(tunnel));
        }
        catch (Exception error) when (IsFailure(error) && _workload.Problem.Snapshot.HasOurRules)
        {
            _downWarnings.Add($"{error.Message}; its traffic takes no tunnel meanwhile");
        }

        bool IsFailure(Exception error) =>
            error is RefusalException
            || (error is InputException && tunnel.Path.Any(name => _network.FindSwitch(name) is null));
    }

    private Choice Resolve(ChosenTunnel tunnel)
    {
        var subject = $"{tunnel.Origin}: tunnel {tunnel.Name}";
        var switches = tunnel.Path.Select(FindSwitch).ToArray();
        if (switches.Length < 2 || switches.Distinct().Count() < switches.Length)
        {
            throw new InputException($"{subject} must pass two switches or more, and each only once");
        }

        if (
            switches.Select(index => _network.Switches[index]).FirstOrDefault(@switch => !@switch.Writable) is
            { } readOnly
        )
        {
            throw new RefusalException($"{subject} cannot be written: {readOnly.Name} is read-only");
        }

        var path = switches.Zip(switches.Skip(1), WidestLink).ToArray();
        var traffic = tunnel.Traffic.Select(selector => selector.In(_network)).ToArray();
        return new Choice(tunnel.Name, switches[0], switches[^1], path, traffic);

        int FindSwitch(string name) =>
            _network.FindSwitch(name)
            ?? throw new InputException($"{subject} passes '{name}', but no such switch is online");

        int WidestLink(int from, int to)
        {
            var graph = _workload.Graph;
            var links = Array.FindAll(graph.Out[from], link => graph.To[link] == to);
            if (links.Length == 0)
            {
                throw new RefusalException(
                    $"{subject} has no such path: "
                        + $"no link leads from {_network.Switches[from].Name} to {_network.Switches[to].Name}"
                );
            }

            return links.MaxBy(link => graph.Capacity[link]);
        }
    }

    /// <param name="Traffic">Empty if it takes all traffic between its ends.</param>
    private sealed record Choice(string Name, int Ingress, int Egress, int[] Path, SelectedTraffic[] Traffic);
}
