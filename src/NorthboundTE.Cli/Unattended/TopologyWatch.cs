using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Unattended;

/// <summary>
/// Our rules outrank the reactive app, so after a cut they swallow the traffic that it would have rerouted.
/// This reads the topology all the time, and calls for a repair as soon as it differs.
/// </summary>
internal sealed class TopologyWatch(
    Configuration settings,
    SharedConnection connection,
    Agenda agenda,
    Scoreboard scoreboard,
    RunLog log,
    TimeProvider time
)
{
    private const int DifferencesLogged = 4;

    /// <summary>The replies are small, and while one is awaited nobody is watching.</summary>
    private static readonly TimeSpan UsualDeadline = TimeSpan.FromSeconds(10);

    /// <summary>Only keeps the memory of a long run bounded.</summary>
    private const int MostAbsentRemembered = 10_000;

    private readonly Lock _lock = new();
    private readonly HostGrace _hosts = new(settings.Run.HostGrace, time);
    private readonly HashSet<string> _absent = [];
    private IReadOnlyList<string>? _known;
    private bool _outage;

    /// <summary>Raised when the controller answers again, before the repair that follows.</summary>
    public event Action? Recovered;

    /// <summary>A request timeout that the operator has set gets one try, and then the usual time for more.</summary>
    private TimeSpan Deadline => UsualDeadline + (settings.Connection.RequestTimeout ?? TimeSpan.Zero);

    public async Task RunAsync(CancellationToken stop)
    {
        using var ticks = new PeriodicTimer(settings.Run.Watch, time);
        do
        {
            try
            {
                await LookAsync(stop);
            }
            catch (InputException error)
            {
                if (!_outage)
                {
                    log.Error("outage", $"cannot watch the topology: {error.Message}");
                    scoreboard.Update(metrics => metrics with { ControllerUp = false });
                }

                _outage = true;
                await connection.RenewAsync(Deadline, stop);
            }
        } while (await ticks.WaitForNextTickAsync(stop));
    }

    /// <summary>Takes note of any read, a cycle's too: that may be the first to see a change, and would otherwise hide it.</summary>
    /// <param name="beingRepaired">The reader is about to repair whatever it finds.</param>
    /// <returns>The network with the hosts that are within their grace period.</returns>
    public Network Notice(Network read, bool beingRepaired)
    {
        lock (_lock)
        {
            var network = _hosts.Keep(read);
            var before = _known;
            var now = PlanBasis.TopologyOf(network);
            if (before is not null && before.SequenceEqual(now))
            {
                return network;
            }

            _known = now;
            var overtakesRepair = before is not null && NoteLossOrReturn(before, now);
            if (before is not null && !beingRepaired)
            {
                var differences = PlanBasis.Differences(before, now);
                var rest =
                    differences.Count > DifferencesLogged ? $"; and {differences.Count - DifferencesLogged} more" : "";
                log.Info("topology", string.Join("; ", differences.Take(DifferencesLogged)) + rest);
                agenda.CallForRepair(overtakesRepair);
            }

            return network;
        }
    }

    /// <summary>A host is the same host at whichever port it comes back.</summary>
    private static string WithoutPlace(string line) => line.Split(" at ")[0];

    /// <summary>Returns whether anything has gone, or has come back after it had gone.</summary>
    private bool NoteLossOrReturn(IReadOnlyList<string> before, IReadOnlyList<string> now)
    {
        var lost = before.Except(now).Select(WithoutPlace).ToArray();
        var found = now.Except(before).Select(WithoutPlace).ToArray();
        var somethingReturned = _absent.Overlaps(found);
        if (_absent.Count > MostAbsentRemembered)
        {
            _absent.Clear();
        }

        _absent.UnionWith(lost);
        _absent.ExceptWith(found);
        return lost.Length > 0 || somethingReturned;
    }

    private async Task LookAsync(CancellationToken stop)
    {
        using var controller = await connection.OpenAsync(Deadline, stop);
        var knownBefore = _known;
        var network = await controller.ReadTopologyAsync(stop);
        lock (_lock)
        {
            // If a cycle has seen a change meanwhile, this read may be the older of the two.
            if (ReferenceEquals(knownBefore, _known))
            {
                Notice(network, beingRepaired: false);
            }
        }

        scoreboard.Update(metrics => metrics with { ControllerUp = true, Retries = connection.Retries });
        if (_outage)
        {
            // A controller that has restarted may have the same topology, and none of our rules.
            _outage = false;
            log.Info("recovered", $"{controller.Name} at {controller.Address} answers again");
            await connection.RenewAsync(Deadline, stop);
            Recovered?.Invoke();
            agenda.CallForRepair(overtakesRepair: false);
        }
    }
}
