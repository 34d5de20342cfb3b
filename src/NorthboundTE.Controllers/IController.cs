using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers;

/// <summary>
/// A running controller; <see cref="Controller.ConnectAsync"/> makes one. Calls may overlap, and all but
/// <see cref="WriteAsync"/> and <see cref="WriteGroupsAsync"/> send only GETs. When retries are spent, or cannot help,
/// a call throws an <see cref="InputException"/>.
/// </summary>
public interface IController : IDisposable
{
    /// <summary>Such as "ONOS 2.7.0".</summary>
    string Name { get; }

    /// <summary>The cluster node in use, without credentials.</summary>
    Uri Address { get; }

    /// <summary>How many requests have been sent again since connecting.</summary>
    long Retries { get; }

    /// <summary>May wait for a poll or two, to tell which tables are <see cref="Snapshot.UnseenTables"/>.</summary>
    Task<Snapshot> ReadAsync(CancellationToken cancellation = default);

    /// <summary>Switches, links and hosts without speeds or rules: cheap enough for every second.</summary>
    Task<Network> ReadTopologyAsync(CancellationToken cancellation = default);

    /// <summary>Saves the replies, byte for byte, as a snapshot folder.</summary>
    Task SaveAsync(string folder, CancellationToken cancellation = default);

    /// <summary>Our rules on at least these switches, by switch id.</summary>
    Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    );

    /// <summary>As <see cref="ReadOwnRulesAsync"/>, but with the groups even where no rule points at one.</summary>
    Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAndGroupsAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    ) => throw new NotSupportedException($"{Name} has no groups.");

    /// <summary>
    /// Hands writes to the controller, which passes them on later and in any order, or never.
    /// <see cref="Applying.Applier"/> is the safe way to use this.
    /// </summary>
    Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default);

    /// <summary>
    /// As <see cref="WriteAsync"/>, for groups. Deleting a group takes the rules that point at it off the switch.
    /// </summary>
    /// <returns>The controller's reason for each switch for which it refused a write, by switch id.</returns>
    Task<IReadOnlyDictionary<string, string>> WriteGroupsAsync(
        IReadOnlyList<GroupWrite> writes,
        CancellationToken cancellation = default
    ) => throw new NotSupportedException($"{Name} has no groups.");
}
