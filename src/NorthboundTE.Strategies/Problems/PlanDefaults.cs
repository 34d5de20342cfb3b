using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Problems;

/// <summary>Fills in what the operator left open.</summary>
internal static class PlanDefaults
{
    /// <summary>With more than this share of the traffic guessed, a better balance may well be imaginary.</summary>
    private const double MostGuessedShare = 0.25;

    /// <exception cref="RefusalException">New flows are to be reported, and no app would forward them.</exception>
    public static (Demands Demands, PlanSettings Settings) Complete(
        Snapshot snapshot,
        Demands given,
        PlanSettings chosen
    )
    {
        if (chosen.NewFlows == NewFlows.Report && snapshot is { Live: true, Reactive: false })
        {
            throw new RefusalException(
                "--new-flows report needs a reactive forwarding app, and this controller has none active; "
                    + "new flows would be lost. Use --new-flows forward"
            );
        }

        var absences = Absences.In(snapshot, chosen);
        var settings = absences.Settings with { NewFlows = chosen.NewFlowsOn(snapshot) };
        var demands = given with { Warnings = [.. given.Warnings, .. absences.Warnings] };

        var findsFlowsAnyway = given.HiddenPairs.Count > 0 && settings.NewFlows == NewFlows.Report;
        if (given is { Measured: true, Flows.Count: 0 } && !findsFlowsAnyway)
        {
            var hidden = given.HiddenPairs.Select(pair => pair.Key);
            demands = demands with { Flows = [.. AllPairs(snapshot.Network).ExceptBy(hidden, pair => pair.Key)] };
        }

        if (AreRatesGuessed(snapshot, given))
        {
            const string Warning =
                "installed routes move only to repair a fault, as too many rates are guesses; try a longer --sample";
            demands = demands with { Warnings = [.. demands.Warnings, Warning] };
            settings = settings with { MinGain = double.MaxValue };
        }

        var switched = WithoutLocalFlows(demands, snapshot.Network);
        var bounded = WithClassBounds(switched, settings, snapshot.Network);
        return (WithHopLimits(bounded, settings.MaxExtraHops, snapshot.Network), settings);
    }

    /// <summary>
    /// Whether much of the traffic was estimated from the lifetime of our own rules. A rule that we have rewritten
    /// keeps its totals but starts a new life, so such an estimate can be many times too high.
    /// </summary>
    private static bool AreRatesGuessed(Snapshot snapshot, Demands demands)
    {
        if (!snapshot.Live)
        {
            return false;
        }

        var guessed = demands.Flows.Where(flow => flow.Activity == Activity.Unknown).ToArray();
        if (guessed.Length == 0)
        {
            return false;
        }

        var ourMatches = snapshot.OurRules().All.Select(held => held.Rule.Match).ToHashSet();
        var guessedRate = guessed.Where(flow => ourMatches.Contains(flow.Key)).Sum(flow => flow.Rate);
        return guessedRate > MostGuessedShare * demands.Flows.Sum(flow => flow.Rate);
    }

    /// <summary>With no flow known, a rule for each host pair gives the next run counters to read.</summary>
    private static IEnumerable<Flow> AllPairs(Network network)
    {
        var hosts = new HostMatches(network);
        var all = Enumerable.Range(0, network.Hosts.Count);
        return from source in all
            from destination in all
            where hosts.CanTalk(source, destination) && network.Reaches(network.SwitchOf(source), destination)
            select new Flow(source, destination, hosts.Between(source, destination), 0) { Activity = Activity.Unknown };
    }

    /// <summary>A rule for a flow between two hosts on one port would count nothing, and take an entry.</summary>
    private static Demands WithoutLocalFlows(Demands demands, Network network)
    {
        var local = demands.Flows.Count(IsLocal);
        if (local == 0)
        {
            return demands;
        }

        var warning = $"flows between hosts on one port pass no switch, and are left out: {local} of them";
        return demands with
        {
            Flows = [.. demands.Flows.Where(flow => !IsLocal(flow))],
            Warnings = [.. demands.Warnings, warning],
        };

        bool IsLocal(Flow flow) => network.IsSegmentOf(flow.Destination, network.Hosts[flow.Source].Location);
    }

    private static Demands WithHopLimits(Demands demands, int? maxExtraHops, Network network)
    {
        if (maxExtraHops is not { } extra)
        {
            return demands;
        }

        return demands with
        {
            Flows = [.. demands.Flows.Select(WithLimit)],
        };

        Flow WithLimit(Flow flow)
        {
            var fewest = network.HopsTo(network.SwitchOf(flow.Destination))[network.SwitchOf(flow.Source)];
            var most = (int)Math.Min((long)fewest + extra, int.MaxValue);
            return flow with { Terms = flow.Terms with { MaxHops = most } };
        }
    }

    private static Demands WithClassBounds(Demands demands, PlanSettings settings, Network network)
    {
        if (settings.Classes.Count == 0)
        {
            return demands;
        }

        var selections = settings.Classes.Select(@class => @class.Traffic.In(network)).ToArray();
        return demands with { Flows = [.. demands.Flows.Select(WithBounds)] };

        Flow WithBounds(Flow flow)
        {
            var index = Array.FindIndex(selections, traffic => traffic.Includes(flow));
            if (index < 0)
            {
                return flow;
            }

            var terms = flow.Terms with
            {
                MaxDelay = flow.Terms.MaxDelay ?? settings.Classes[index].MaxDelay,
                MaxLoss = flow.Terms.MaxLoss ?? settings.Classes[index].MaxLoss,
            };
            return flow with { Terms = terms };
        }
    }
}
