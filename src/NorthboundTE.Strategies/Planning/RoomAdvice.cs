using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.Problems.Merging;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Finds out what would make room for a plan that was refused for lack of it, by planning with each remedy.
/// </summary>
/// <param name="plan">Makes a full plan, or refuses.</param>
internal sealed class RoomAdvice(
    Snapshot snapshot,
    PlanSettings settings,
    Action<Snapshot, PlanSettings> plan,
    CancellationToken softDeadline
)
{
    /// <summary>Each try makes up for the last one's shortfall, and a few are nearly always enough.</summary>
    private const int MostSizesTried = 4;

    /// <summary>The sentences to add to the refusal.</summary>
    public string For(NoRoomException refusal)
    {
        var remedies = Remedies(refusal).ToArray();
        var advice = remedies.Length == 0 ? "" : $". It would fit with {string.Join(", or with ", remedies)}";
        return $"{WhyNotMerged(refusal.Problem)}{advice}";
    }

    private static int DistinctRoutes(Problem? merged, Problem problem) => (merged ?? problem).Destinations.Count;

    private IEnumerable<string> Remedies(NoRoomException refusal)
    {
        if (LeastTableSize(refusal) is { } size)
        {
            yield return $"tables of {size}, if the switches have them (--table-size)";
        }

        if (!settings.Delegate && Works(settings with { Delegate = true }))
        {
            yield return "--delegate";
        }

        var others = Catalogue.Papers.Select(strategy => strategy.Name).Where(name => name != settings.Strategy);
        if (others.FirstOrDefault(name => Works(settings with { Strategy = name })) is { } other)
        {
            yield return $"--strategy {other}";
        }

        if (!settings.MergeRoutes && Works(settings with { MergeRoutes = true }))
        {
            yield return "the setting merge-routes";
        }

        if (settings.Solver != SolverChoice.Default && Works(settings with { Solver = SolverChoice.Default }))
        {
            yield return "--solver default";
        }

        if (
            snapshot.Reactive
            && !refusal.Problem.ReportsNewFlows
            && Works(settings with { NewFlows = NewFlows.Report })
        )
        {
            yield return "--new-flows report";
        }
    }

    /// <summary>Said only where the routes alone are too many.</summary>
    private string WhyNotMerged(Problem problem)
    {
        var hosts = problem.Destinations.Count;
        var mayMerge = Catalogue.Named(settings.Strategy).MergesRoutes(settings);
        if (!mayMerge || problem.ReportsNewFlows || problem.Room.Where(room => room > 0).All(room => room >= hosts))
        {
            return "";
        }

        var merging = new AddressMerging(problem);
        if (merging.Obstacle is { } obstacle)
        {
            return $". Routes cannot be merged, as {obstacle}";
        }

        var routes = Math.Min(DistinctRoutes(merging.ByMac(), problem), DistinctRoutes(merging.ByIp(), problem));
        var outcome = routes == hosts ? "do not merge into prefixes" : $"merge into no fewer than {routes} prefixes";
        return $". The addresses of the {hosts} hosts {outcome}; those on one switch would have to be consecutive";
    }

    /// <summary>A size for all tables that are smaller, with which the plan is made. Null if none was found.</summary>
    private int? LeastTableSize(NoRoomException refusal)
    {
        var size = refusal.SizeNeeded;
        for (var tries = 0; tries < MostSizesTried && !softDeadline.IsCancellationRequested; tries++)
        {
            try
            {
                plan(WithTablesOfAtLeast(size), settings);
                return size;
            }
            catch (NoRoomException again)
            {
                size = Math.Max(size + 1, again.SizeNeeded);
            }
            catch (RefusalException)
            {
                break;
            }
        }

        return null;
    }

    private Snapshot WithTablesOfAtLeast(int size)
    {
        var network = snapshot.Network;
        var switches = network.Switches.Select(@switch =>
            @switch with
            {
                KnownTableSize = Math.Max(size, @switch.TableSize),
            }
        );
        return snapshot with { Network = new Network([.. switches], network.Links, network.Hosts) };
    }

    private bool Works(PlanSettings changed)
    {
        if (softDeadline.IsCancellationRequested)
        {
            return false;
        }

        try
        {
            plan(snapshot, changed);
            return true;
        }
        catch (Exception obstacle) when (obstacle is RefusalException or InputException)
        {
            return false;
        }
    }
}
