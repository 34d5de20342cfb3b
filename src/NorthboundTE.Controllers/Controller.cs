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
    /// <summary>A small part of a controller's own poll interval, which is 3 to 5 s.</summary>
    private static readonly TimeSpan SettlingPoll = TimeSpan.FromMilliseconds(500);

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
        if (Deadlines.IsOutOfRange(deadline))
        {
            throw new InputException($"The deadline must be more than zero and at most {Deadlines.Longest.Days} days.");
        }

        return new DeadlineController(controller, deadline ?? Timeout.InfiniteTimeSpan, time);
    }

    /// <summary>
    /// Reads, but first gives rules of ours that are pending up to <paramref name="patience"/> to be confirmed. A run
    /// that was cut short leaves such rules, and until the controller's next poll nobody can tell whether they are on
    /// their switches. Unstored rules get one poll too, since a rule whose delete is on its way looks the same.
    /// </summary>
    public static async Task<Snapshot> ReadSettledAsync(
        this IController controller,
        TimeSpan patience,
        TimeProvider time,
        CancellationToken cancellation = default
    )
    {
        var snapshot = await controller.ReadAsync(cancellation);
        var unsettled = UnsettledTables(snapshot);
        if (unsettled.Count == 0 || patience <= TimeSpan.Zero)
        {
            return snapshot;
        }

        var start = time.GetTimestamp();
        while (time.GetElapsedTime(start) < patience)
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

    /// <summary>By switch id, the tables that can be seen and hold a pending or unstored rule of ours.</summary>
    private static Dictionary<string, OwnTable> UnsettledTables(Snapshot snapshot)
    {
        var unsettled = new Dictionary<string, OwnTable>();
        foreach (var (index, @switch) in snapshot.Network.Switches.Index())
        {
            var table = snapshot.Tables[index];
            if (!snapshot.UnseenTables.ContainsKey(index) && table.Any(IsUnsettled))
            {
                unsettled.Add(@switch.Id, OwnTable.Of(table, online: true));
            }
        }

        return unsettled;
    }

    private static bool IsUnsettled(FlowEntry entry) => entry.Owner == Owner.Ours && (entry.Pending || entry.Unstored);

    private static bool HasSettled(OwnTable first, OwnTable now) =>
        !now.Online || !now.Entries.Values.Any(entry => entry.Pending || AwaitsPoll(entry, first));

    /// <summary>Whether an unstored rule still has the counters that it had at first.</summary>
    private static bool AwaitsPoll(FlowEntry entry, OwnTable first)
    {
        var firstCounters = first.Entries.GetValueOrDefault(entry.Rule.Key)?.Counters;
        return entry is { Unstored: true, Counters: not null } && entry.Counters == firstCounters;
    }

    private static async Task<IController> DetectAsync(
        Cluster cluster,
        FreshnessCheck freshness,
        ControllerApi api,
        CancellationToken cancellation
    )
    {
        IController? controller = null;
        InputException? onosRefusal = null;
        if (api != ControllerApi.Odl)
        {
            try
            {
                controller = await OnosController.DetectAsync(cluster, freshness, cancellation);
            }
            catch (RejectionException refusal)
                when (api == ControllerApi.Auto && refusal.Status == HttpStatusCode.Unauthorized)
            {
                // The two have different stock accounts, so one's refusal does not rule out the other.
                onosRefusal = refusal;
            }
        }

        if (controller is null && api != ControllerApi.Onos)
        {
            controller = await OdlController.DetectAsync(cluster, freshness, cancellation);
        }

        return controller ?? throw onosRefusal ?? NotServed(api, cluster.Address);
    }

    private static InputException NotServed(ControllerApi api, Uri address)
    {
        var expected = api switch
        {
            ControllerApi.Onos => "ONOS's API (/onos/v1)",
            ControllerApi.Odl => "OpenDaylight's API (/rests or /restconf) with the OpenFlow plugin",
            _ => "ONOS's API (/onos/v1), nor OpenDaylight's (/rests or /restconf) with the OpenFlow plugin",
        };
        return new InputException($"{address} answers, but does not serve {expected}. Check the address and port.");
    }
}
