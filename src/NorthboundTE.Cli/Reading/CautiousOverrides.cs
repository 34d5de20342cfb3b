using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Reading;

/// <summary>
/// Applies the settings' overrides without failing the read if they do not fit the network. That mistake rules out a
/// full plan, but a repair still needs the snapshot.
/// </summary>
internal sealed class CautiousOverrides(NetworkOverrides overrides)
{
    private InputException? _mismatch;

    public Snapshot ApplyTo(Snapshot snapshot)
    {
        _mismatch = null;
        try
        {
            return overrides.ApplyTo(snapshot);
        }
        catch (InputException error)
        {
            _mismatch = error;
            return overrides.ApplyCautiouslyTo(snapshot);
        }
    }

    /// <exception cref="InputException">The overrides did not fit the last snapshot.</exception>
    public void RequireFit()
    {
        if (_mismatch is not null)
        {
            throw _mismatch;
        }
    }
}
