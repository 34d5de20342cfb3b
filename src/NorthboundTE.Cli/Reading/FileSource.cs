using NorthboundTE.Core;

namespace NorthboundTE.Cli.Reading;

/// <summary>A network from a snapshot folder or a topology file. Every read gives the same snapshot.</summary>
internal sealed class FileSource(Snapshot snapshot, bool statesCapacities) : INetworkSource
{
    public bool IsLive => false;

    public bool StatesCapacities => statesCapacities;

    public Task<Snapshot> ReadAsync(CancellationToken cancellation) => Task.FromResult(snapshot);

    public Task<Snapshot> ReadSettledAsync(CancellationToken cancellation) => ReadAsync(cancellation);

    public void Dispose()
    {
        // The files were closed once read.
    }
}
