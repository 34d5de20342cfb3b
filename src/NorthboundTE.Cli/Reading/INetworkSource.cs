using NorthboundTE.Core;

namespace NorthboundTE.Cli.Reading;

/// <summary>A controller, or files. It gives the network as it has it, without the settings' overrides.</summary>
internal interface INetworkSource : IDisposable
{
    /// <summary>Whether a later read may give other counters.</summary>
    bool IsLive { get; }

    /// <summary>Whether the operator wrote the network down, and so has stated its capacities.</summary>
    bool StatesCapacities { get; }

    Task<Snapshot> ReadAsync(CancellationToken cancellation);

    /// <summary>Reads once the rules that an earlier run left pending have had time to reach their switches.</summary>
    Task<Snapshot> ReadSettledAsync(CancellationToken cancellation);
}
