using System.Net;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Onos;
using NorthboundTE.Controllers.OpenDaylight;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers;

public static class Controller
{
    private static readonly TimeSpan SettlingPoll = TimeSpan.FromMilliseconds(500);

    /// <summary>Well within what a timer can hold.</summary>
    private static readonly TimeSpan LongestDeadline = TimeSpan.FromDays(30);

    /// <summary>Finds out, with GETs alone, which controller and API answer at the address.</summary>
    /// <exception cref="InputException">None does, or it turns down the credentials.</exception>
    public static async Task<IController> ConnectAsync(
        ControllerOptions options,
        TimeProvider? time = null,
        CancellationToken cancellation = default
    )
    {
        var cluster = new Cluster(options, time ?? TimeProvider.System);
        var freshness = new FreshnessCheck(options.StatisticsPatience, cluster.Time);
        try
        {
            return await DetectAsync(cluster, freshness, options.Api, cancellation);
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The same connection for one job, such as a cycle of <c>run</c>. Its calls fail once <paramref name="deadline"/>
    /// has passed, and it counts retries from now. Disposing of it leaves <paramref name="controller"/> open.
    /// </summary>
    /// <param name="deadline">Null for none.</param>
    /// <exception cref="InputException">The deadline is out of range.</exception>
    public static IController WithDeadline(this IController controller, TimeSpan? deadline, TimeProvider time)
    {
        if (deadline <= TimeSpan.Zero || deadline > LongestDeadline)
        {
            throw new InputException($"The deadline must be more than zero and at most {LongestDeadline.Days} days.");
        }

        return new DeadlineController(controller, deadline ?? Timeout.InfiniteTimeSpan, time);
    }

    /// <summary>
    /// Reads, but first gives rules of ours that are pending up to <paramref name="patience"/> to be confirmed. A run that was cut
    /// short leaves such rules, and until the controller's next poll nobody can tell whether they are on their switches.
    /// Unstored rules get one poll too, since a rule whose delete is on its way looks the same until then.
    /// </summary>
    public static async Task<Snapshot> ReadSettledAsync(
        this IController controller,
        TimeSpan patience,
        TimeProvider time,
        CancellationToken cancellation = default
    )
    {
        var snapshot = await controller.ReadAsync(cancellation);
        var unsettled = snapshot
            .Network.Switches.Index()
            .Where(pair => !snapshot.UnseenTables.ContainsKey(pair.Index))
            .Where(pair => snapshot.Tables[pair.Index].Any(IsUnsettled))
            .ToDictionary(pair => pair.Item.Id, pair => OwnTable.Of(snapshot.Tables[pair.Index], online: true));
        if (unsettled.Count == 0 || patience <= TimeSpan.Zero)
        {
            return snapshot;
        }

        for (var start = time.GetTimestamp(); time.GetElapsedTime(start) < patience; )
        {
            await Task.Delay(SettlingPoll, time, cancellation);
            var tables = await controller.ReadOwnRulesAsync(unsettled.Keys, cancellation);
            if (unsettled.All(first => HasSettled(first.Value, tables[first.Key])))
            {
                break;
            }
        }

        return await controller.ReadAsync(cancellation);
    }

    private static bool IsUnsettled(FlowEntry entry) => entry.Owner == Owner.Ours && (entry.Pending || entry.Unstored);

    private static bool HasSettled(OwnTable first, OwnTable now)
    {
        return !now.Online || !now.Entries.Values.Any(entry => entry.Pending || AwaitsPoll(entry));

        bool AwaitsPoll(FlowEntry entry) =>
            entry is { Unstored: true, Counters: not null }
            && entry.Counters == first.Entries.GetValueOrDefault(entry.Rule.Key)?.Counters;
    }

    private static async Task<IController> DetectAsync(
        Cluster cluster,
        FreshnessCheck freshness,
        ControllerApi api,
        CancellationToken cancellation
    )
    {
        // The two have different stock accounts, so one's refusal does not rule out the other.
        InputException? onosRefusal = null;
        try
        {
            if (
                api != ControllerApi.Odl
                && await OnosController.DetectAsync(cluster, freshness, cancellation) is { } onos
            )
            {
                return onos;
            }
        }
        catch (RejectionException refusal)
            when (api == ControllerApi.Auto && refusal.Status == HttpStatusCode.Unauthorized)
        {
            onosRefusal = refusal;
        }

        if (api != ControllerApi.Onos && await OdlController.DetectAsync(cluster, freshness, cancellation) is { } odl)
        {
            return odl;
        }

        var expected = api switch
        {
            ControllerApi.Onos => "ONOS's API (/onos/v1)",
            ControllerApi.Odl => "OpenDaylight's API (/rests or /restconf) with the OpenFlow plugin",
            _ => "ONOS's API (/onos/v1), nor OpenDaylight's (/rests or /restconf) with the OpenFlow plugin",
        };
        throw onosRefusal
            ?? new InputException(
                $"{cluster.Address} answers, but does not serve {expected}. Check the address and port."
            );
    }
}
