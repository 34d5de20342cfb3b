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
    CycleScheduler scheduler,
    MetricsRecorder recorder,
    RunLog log,
    TimeProvider time
)
{
    /// <summary>Enough for two cables in both directions, and still one line of the log.</summary>
    private const int DifferencesLogged = 4;

    /// <summary>Only keeps the memory of a long run bounded.</summary>
    private const int MostAbsentRemembered = 10_000;

    /// <summary>The replies are small, and while one is awaited nobody is watching.</summary>
    private static readonly TimeSpan UsualDeadline = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private readonly HostGrace _hosts = new(settings.Run.HostGrace, time);
    private readonly HashSet<string> _absent = [];
    private IReadOnlyList<string>? _known;
    private bool _isInOutage;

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
                await PollAsync(stop);
            }
            catch (InputException error)
            {
                NoteOutage(error);
                await connection.RenewAsync(Deadline, stop);
            }
        } while (await ticks.WaitForNextTickAsync(stop));
    }

    /// <summary>Takes note of any read. A cycle's may be the first to see a change, and must not hide it.</summary>
    /// <param name="isBeingRepaired">The reader is about to repair whatever it finds.</param>
    /// <returns>The network with the hosts that are within their grace period.</returns>
    public Network Observe(Network read, bool isBeingRepaired)
    {
        lock (_lock)
        {
            var network = _hosts.Keep(read);
            var topology = PlanBasis.TopologyOf(network);
            var before = _known;
            if (before is null)
            {
                _known = topology;
            }
            else if (!before.SequenceEqual(topology))
            {
                _known = topology;
                NoteChange(before, topology, isBeingRepaired);
            }

            return network;
        }
    }

    /// <summary>A host is the same host at whichever port it comes back.</summary>
    private static string WithoutPlace(string line) => line.Split(" at ")[0];

    private static string DescribeChange(IReadOnlyList<string> before, IReadOnlyList<string> now)
    {
        var differences = PlanBasis.Differences(before, now);
        var logged = string.Join("; ", differences.Take(DifferencesLogged));
        var omitted = differences.Count - DifferencesLogged;
        return omitted > 0 ? $"{logged}; and {omitted} more" : logged;
    }

    private void NoteChange(IReadOnlyList<string> before, IReadOnlyList<string> now, bool isBeingRepaired)
    {
        var lost = before.Except(now).Select(WithoutPlace).ToArray();
        var found = now.Except(before).Select(WithoutPlace).ToArray();
        var hasAnyReturned = _absent.Overlaps(found);
        if (_absent.Count > MostAbsentRemembered)
        {
            _absent.Clear();
        }

        _absent.UnionWith(lost);
        _absent.ExceptWith(found);
        if (!isBeingRepaired)
        {
            log.Info("topology", DescribeChange(before, now));
            scheduler.RequestRepair(outdatesRepair: lost.Length > 0 || hasAnyReturned);
        }
    }

    private void NoteOutage(InputException error)
    {
        if (!_isInOutage)
        {
            _isInOutage = true;
            log.Error("outage", $"cannot watch the topology: {error.Message}");
            recorder.Update(metrics => metrics with { ControllerUp = false });
        }
    }

    private async Task PollAsync(CancellationToken stop)
    {
        using var controller = await connection.OpenAsync(Deadline, stop);
        var knownBefore = _known;
        var network = await controller.ReadTopologyAsync(stop);
        lock (_lock)
        {
            // If a cycle has seen a change meanwhile, this read may be the older of the two.
            if (ReferenceEquals(knownBefore, _known))
            {
                Observe(network, isBeingRepaired: false);
            }
        }

        recorder.Update(metrics => metrics with { ControllerUp = true, Retries = connection.Retries });
        if (_isInOutage)
        {
            // A controller that has restarted may have the same topology, and none of our rules.
            _isInOutage = false;
            log.Info("recovered", $"{controller.Name} at {controller.Address} answers again");
            await connection.RenewAsync(Deadline, stop);
            Recovered?.Invoke();
            scheduler.RequestRepair(outdatesRepair: false);
        }
    }
}
