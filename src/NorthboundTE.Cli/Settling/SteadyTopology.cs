using NorthboundTE.Core;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Settling;

/// <summary>
/// A controller that has just started finds the network piece by piece, and lists things that are not so meanwhile.
/// This holds a read back until it shows no sign of that, or has stayed the same for long enough to be believed.
/// A run keeps one for all its cycles, as a wait outlasts the cycles that are abandoned during it.
/// </summary>
/// <param name="report">Is told why, when a wait begins.</param>
internal sealed class SteadyTopology(TimeProvider time, Action<string> report)
{
    /// <summary>Short beside a round of discovery, so that a wait ends soon after its cause.</summary>
    private static readonly TimeSpan ReadInterval = TimeSpan.FromMilliseconds(500);

    /// <summary>Long enough for switches to reconnect and for their links to be found.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(45);

    /// <summary>Links that were seen to fail. Their return is a mended cable, and no discovery.</summary>
    private readonly HashSet<LinkId> _failed = [];

    private Wiring? _steady;
    private Wiring? _previous;
    private SettlingSign? _sign;
    private long? _waitingSince;
    private long _lastFabricChange;
    private long _lastChange;
    private bool _isGrowing;
    private volatile bool _hadOutage;

    /// <summary>May be called from any thread.</summary>
    public void NoteOutage() => _hadOutage = true;

    /// <summary>Returns <paramref name="snapshot"/> itself if there is nothing to wait for.</summary>
    /// <exception cref="RefusalException">Switches or links keep coming and going.</exception>
    public async Task<Snapshot> WaitAsync(
        Snapshot snapshot,
        Func<CancellationToken, Task<Snapshot>> read,
        CancellationToken cancellation
    )
    {
        while (true)
        {
            var now = new Wiring(snapshot);
            NoteChanges(now);
            var sign = FindSign(snapshot, now);
            if (sign is not null)
            {
                NoteSign(sign);
            }

            if (sign is null || HasWaitedEnough(sign))
            {
                Accept(now);
                return snapshot;
            }

            await Task.Delay(ReadInterval, time, cancellation);
            snapshot = await read(cancellation);
        }
    }

    private void NoteChanges(Wiring now)
    {
        if (_hadOutage)
        {
            _hadOutage = false;
            _isGrowing = true;
            _waitingSince = null;
        }

        var previous = _previous ?? now;
        _previous = now;
        if (!now.HasSameFabricAs(previous))
        {
            _isGrowing |= now.Switches.Except(previous.Switches).Any();
            _isGrowing |= now.Links.Except(previous.Links).Except(_failed).Any();
            _lastFabricChange = time.GetTimestamp();
            _lastChange = _lastFabricChange;
        }
        else if (_steady is null && !now.Hosts.SetEquals(previous.Hosts))
        {
            // Later on hosts come and go all the time, and the run follows each of them.
            _lastChange = time.GetTimestamp();
        }
    }

    private SettlingSign? FindSign(Snapshot snapshot, Wiring now)
    {
        if (_steady is not null)
        {
            return ChangeSigns.Find(_steady, now, _isGrowing);
        }

        return FirstReadSigns.Find(snapshot, now) ?? (_isGrowing ? SettlingSign.Growing : null);
    }

    /// <summary>Begins a wait, unless one is under way.</summary>
    private void NoteSign(SettlingSign sign)
    {
        if (sign != _sign)
        {
            // Discovery has moved on, even if no switch or link has.
            _sign = sign;
            _lastChange = time.GetTimestamp();
        }

        if (_waitingSince is null)
        {
            _lastChange = time.GetTimestamp();
            _lastFabricChange = _lastChange;
            _waitingSince = _lastChange;
            report(sign.Reason);
        }
    }

    private bool HasWaitedEnough(SettlingSign sign)
    {
        if (time.GetElapsedTime(_waitingSince!.Value) < LongestWait)
        {
            return time.GetElapsedTime(_lastChange) >= sign.HoldTime;
        }

        if (time.GetElapsedTime(_lastFabricChange) < SettlingSign.OneDiscoveryRound)
        {
            throw new RefusalException(
                $"the topology has kept changing for {Wording.Time(LongestWait)}, and {sign.Reason}. "
                    + "Try again once the controller has found the network, or mend the link that flaps"
            );
        }

        return true;
    }

    private void Accept(Wiring now)
    {
        _failed.ExceptWith(now.Links);
        if (_steady is not null && _waitingSince is null)
        {
            _failed.UnionWith(_steady.Links.Except(now.Links));
        }

        _steady = now;
        _waitingSince = null;
        _isGrowing = false;
    }
}
