using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Gathers topology and inventory replies, and joins them into listings.</summary>
internal sealed class OdlReplies
{
    private readonly Listings _topology = new();
    private readonly List<OdlNode> _nodes = [];
    private bool _hasTopology;
    private bool _hasInventory;

    /// <summary>
    /// Both stores were asked, so what one lacks is really absent from it. A folder may hold the replies of one alone.
    /// </summary>
    public bool Live { get; init; }

    public bool IsEmpty => _topology.Switches.Count == 0 && _nodes.Count == 0;

    private IEnumerable<OdlNode> ReportedNodes => _nodes.Where(node => node.Store == Store.Operational);

    public static bool IsTopologyRoot(string? name) => name is "network-topology" or "topology";

    public static bool IsInventoryRoot(string? name) => name is "nodes" or "node" or "table";

    /// <param name="reply">Null if the controller has no topology.</param>
    public void Add(OdlTopologyList? reply)
    {
        if (reply is null)
        {
            return;
        }

        Add(reply.NetworkTopology);
        _hasTopology |= reply.Topology is not null;
        foreach (var topology in reply.Topology ?? [])
        {
            topology.AddTo(_topology);
        }
    }

    /// <param name="inventory">Null if the store has none.</param>
    public void Add(OdlInventory? inventory)
    {
        if (inventory is not null)
        {
            _nodes.AddRange(inventory.Nodes);
            _hasInventory |= inventory.IsPresent;
        }
    }

    /// <summary>The listings, with what is missing or out of date in them.</summary>
    /// <exception cref="InputException">There is nothing but the config store, which tells of no switch.</exception>
    public Listings Diagnose()
    {
        var listings = ToListings();
        var hasLiveTopology = Live && _hasTopology;
        if (listings.Switches.Count == 0 && _nodes.Count > 0 && !hasLiveTopology)
        {
            throw new InputException(
                "OpenDaylight's replies hold only its config store. The operational topology "
                    + "(network-topology, flow:1) and the operational inventory (opendaylight-inventory:nodes) "
                    + "are missing."
            );
        }

        var diagnosis = new OdlDiagnosis(listings, ReportedNodes.ToLookup(node => node.Id))
        {
            HasTopology = _topology.Switches.Count > 0,
            ExpectsInventory = Live || _hasInventory,
        };
        return diagnosis.Result();
    }

    /// <summary>Why a table that was read by itself is not all that the switch has. Null if it is.</summary>
    public string? WhyUnseen() => OdlDiagnosis.WhyUnseen(ReportedNodes);

    /// <param name="groups">Those of the one switch that the replies are for.</param>
    public List<Rule> OurReportedRules(IReadOnlyDictionary<uint, ListedGroup> groups)
    {
        var ours = EntriesIn(_nodes, Store.Operational).FindAll(entry => entry.Owner == Owner.Ours);
        return GroupReferences.Resolve(ours, groups).ConvertAll(entry => entry.Rule);
    }

    public Listings ToListings()
    {
        var nodesById = _nodes.ToLookup(node => node.Id);
        var listings = new Listings { Links = _topology.Links, Hosts = _topology.Hosts };
        foreach (var id in OnlineSwitchIds(nodesById))
        {
            var @switch = new Switch(id)
            {
                KnownTableSize = nodesById[id].Max(node => node.TableSize),
                KnownGroupTableSize = nodesById[id].Max(node => node.GroupTableSize),
            };
            listings.Switches.Add(new ListedSwitch(@switch));
        }

        var isConfigKnown = Live || _nodes.Exists(node => node is { Store: Store.Config, Entries.Count: > 0 });
        foreach (var nodes in nodesById)
        {
            var reportedGroups = GroupsIn(nodes, Store.Operational);
            var groups = OdlGroups.Merge(reportedGroups, GroupsIn(nodes, Store.Config), isConfigKnown);
            var reported = GroupReferences.Resolve(EntriesIn(nodes, Store.Operational), groups);
            var stored = GroupReferences.Resolve(EntriesIn(nodes, Store.Config), groups);
            listings.Groups[nodes.Key] = groups;
            listings.Tables[nodes.Key] = OdlTables.Merge(reported, stored, isConfigKnown);
            AddPorts(nodes, listings);
        }

        // After the inventory's, which know their speeds and so are to come first.
        listings.Ports.AddRange(_topology.Ports);
        return listings;
    }

    private static List<FlowEntry> EntriesIn(IEnumerable<OdlNode> nodes, Store store) =>
        [.. nodes.Where(node => node.Store == store).SelectMany(node => node.Entries)];

    private static IEnumerable<OdlGroup> GroupsIn(IEnumerable<OdlNode> nodes, Store store) =>
        nodes.Where(node => node.Store == store).SelectMany(node => node.Groups);

    private static void AddPorts(IGrouping<string, OdlNode> nodes, Listings listings)
    {
        foreach (var (port, counters) in nodes.SelectMany(node => node.Ports))
        {
            listings.Ports.Add(new ListedPort(nodes.Key, port));
            if (counters is not null)
            {
                listings.PortCounters.TryAdd(new PortId(nodes.Key, port.Number), counters);
            }
        }
    }

    /// <summary>The topology's switches or, if it lists none, those in the operational inventory.</summary>
    private IEnumerable<string> OnlineSwitchIds(ILookup<string, OdlNode> nodesById)
    {
        if (_topology.Switches.Count > 0)
        {
            return _topology.Switches.Select(listed => listed.Switch.Id);
        }

        var reported = nodesById.Where(nodes => nodes.Any(node => node.Store == Store.Operational));
        return reported.Select(nodes => nodes.Key);
    }
}
