using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;

namespace NorthboundTE.Cli.Reading;

/// <summary>Reads a source, puts the settings' overrides into each snapshot, and collects the warnings.</summary>
internal sealed class NetworkReader(
    INetworkSource source,
    Func<Snapshot, Snapshot> applyOverrides,
    UnreportedWarnings warnings
)
{
    /// <summary>A reader whose read fails if the overrides do not fit the network.</summary>
    public NetworkReader(Invocation invocation, INetworkSource source)
        : this(source, invocation.Settings.Network.ApplyTo, invocation.Terminal.Unreported) { }

    public INetworkSource Source => source;

    public UnreportedWarnings Warnings => warnings;

    /// <summary>The result of the last read. Null if that read failed.</summary>
    public Snapshot? Latest { get; private set; }

    public Task<Snapshot> ReadAsync(CancellationToken cancellation) => ReadAsync(source.ReadAsync, cancellation);

    /// <inheritdoc cref="INetworkSource.ReadSettledAsync"/>
    public Task<Snapshot> ReadSettledAsync(CancellationToken cancellation) =>
        ReadAsync(source.ReadSettledAsync, cancellation);

    private async Task<Snapshot> ReadAsync(Func<CancellationToken, Task<Snapshot>> read, CancellationToken cancellation)
    {
        Latest = null;
        var original = await read(cancellation);
        warnings.Add(original.Warnings);

        var snapshot = applyOverrides(original);
        warnings.Add(snapshot.Warnings);
        Latest = snapshot;
        return snapshot;
    }
}
