using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Cli.Measuring;

/// <summary>
/// Takes rates from two reads of the counters. A rate needs two of the controller's polls, so where the sample did
/// not span them, as just after the switches have connected, it reads on until they have come. It does not wait for a
/// switch whose rules cannot be seen, since that switch's counters stand still.
/// </summary>
internal sealed class CounterSample(
    Func<CancellationToken, Task<Snapshot>> read,
    TimeProvider time,
    IProgress<string>? progress
)
{
    /// <summary>A live network always has a few new flows, and they are not worth waiting for.</summary>
    private const double ToleratedEstimates = 0.1;

    /// <summary>A tenth of ONOS's poll interval, so that a poll is seen soon after it has come.</summary>
    private static readonly TimeSpan ReadInterval = TimeSpan.FromMilliseconds(500);

    /// <summary>Over two of ONOS's polls. Counters that stand still for so long are not being polled.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(11);

    /// <summary>Four of ONOS's polls. A flow that has no rate by then is left with its estimate.</summary>
    private static readonly TimeSpan LongestExtension = TimeSpan.FromSeconds(20);

    public async Task<Observation> TakeAsync(Snapshot first, TimeSpan sample, CancellationToken cancellation)
    {
        var lastPoll = time.GetTimestamp();
        await Task.Delay(sample, time, cancellation);
        var sampleEnd = time.GetTimestamp();
        var earlier = first;
        var previous = first;
        var latest = await read(cancellation);
        var visible = WithoutUnseenTables(latest);
        var demands = TrafficMeter.Measure(earlier, visible);

        // Flows that start later do not prolong the wait, or a busy network would never be done.
        var awaited = KeysOf(demands);
        while (AwaitsCounters(visible, demands, awaited))
        {
            if (!Readings(latest).SetEquals(Readings(previous)))
            {
                lastPoll = time.GetTimestamp();
            }

            if (time.GetElapsedTime(lastPoll) >= LongestSilence || time.GetElapsedTime(sampleEnd) >= LongestExtension)
            {
                break;
            }

            if (previous == first)
            {
                progress?.Report("Measuring on, until the controller has polled the counters twice");
            }

            if (HasNewCounters(earlier, visible, awaited))
            {
                earlier = latest;
            }

            await Task.Delay(ReadInterval, time, cancellation);
            previous = latest;
            latest = await read(cancellation);
            visible = WithoutUnseenTables(latest);
            demands = TrafficMeter.Measure(earlier, visible);
            if (awaited.Count == 0)
            {
                awaited = KeysOf(demands);
            }
        }

        if (latest.UnseenTables.Count > 0)
        {
            // The flows that were not waited for still get their estimates.
            demands = TrafficMeter.Measure(earlier, latest);
        }

        return new Observation(latest, demands);
    }

    private static Snapshot WithoutUnseenTables(Snapshot snapshot)
    {
        var tables = snapshot.Tables.ToArray();
        foreach (var @switch in snapshot.UnseenTables.Keys)
        {
            tables[@switch] = [];
        }

        return snapshot with
        {
            Tables = tables,
        };
    }

    private static HashSet<Match> KeysOf(Demands demands) => [.. demands.Flows.Select(flow => flow.Key)];

    private static bool AwaitsCounters(Snapshot latest, Demands demands, HashSet<Match> awaited)
    {
        if (demands.Flows.Count == 0)
        {
            var hasRules = latest.Tables.Any(table => table.Count > 0);
            return hasRules && !Polled(latest).Any();
        }

        var flows = demands.Flows.Where(flow => awaited.Contains(flow.Key)).ToArray();
        var estimated = Array.FindAll(flows, flow => flow.Activity == Activity.Unknown);
        var estimatedRate = estimated.Sum(flow => flow.Rate);
        var totalRate = flows.Sum(flow => flow.Rate);
        return estimated.Length > ToleratedEstimates * flows.Length || estimatedRate > ToleratedEstimates * totalRate;
    }

    /// <summary>Whether an awaited flow's counter has started, or started again, since the earlier read.</summary>
    private static bool HasNewCounters(Snapshot earlier, Snapshot latest, HashSet<Match> awaited)
    {
        var hostPairs = awaited.Select(HostPair).ToHashSet();
        var before = Polled(earlier).ToLookup(reading => reading.Rule, reading => reading.Counters);
        foreach (var reading in Polled(latest).Where(reading => hostPairs.Contains(HostPair(reading.Match))))
        {
            if (!before[reading.Rule].Any(old => Continues(old, reading.Counters)))
            {
                return true;
            }
        }

        return false;
    }

    private static (MacAddress Source, MacAddress Destination) HostPair(Match match) =>
        (match.Value.EthSrc, match.Value.EthDst);

    private static bool Continues(RuleCounters old, RuleCounters now) => now.Bytes >= old.Bytes && now.Age >= old.Age;

    private static HashSet<CounterReading> Readings(Snapshot snapshot) => [.. Polled(snapshot)];

    private static IEnumerable<CounterReading> Polled(Snapshot snapshot)
    {
        foreach (var (@switch, table) in snapshot.Network.Switches.Zip(snapshot.Tables))
        {
            foreach (var entry in table)
            {
                if (entry is { Pending: false, Counters: { } counters })
                {
                    yield return new CounterReading((@switch.Id, entry.Rule.Key), entry.Rule.Match, counters);
                }
            }
        }
    }

    private sealed record CounterReading((string SwitchId, RuleKey Key) Rule, Match Match, RuleCounters Counters);
}
