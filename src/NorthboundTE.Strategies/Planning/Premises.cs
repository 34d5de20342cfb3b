using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Fills in what the operator left open.</summary>
internal static class Premises
{
    public static (Demands Demands, PlanSettings Settings) Complete(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings
    )
    {
        if (settings.NewFlows == NewFlows.Report && snapshot is { Live: true, Reactive: false })
        {
            throw new RefusalException(
                "--new-flows report needs a reactive forwarding app, and this controller has none active; new flows would be lost. Use --new-flows forward"
            );
        }

        var absences = Absences.In(snapshot, settings);
        settings = absences.Settings;

        var known = demands with { Warnings = [.. demands.Warnings, .. absences.Warnings] };
        var findsFlowsAnyway = demands.HiddenPairs.Count > 0 && settings.NewFlowsOn(snapshot) == NewFlows.Report;
        if (demands is { Measured: true, Flows.Count: 0 } && !findsFlowsAnyway)
        {
            var hidden = demands.HiddenPairs.Select(pair => pair.Key);
            known = known with { Flows = [.. AllPairs(snapshot.Network).ExceptBy(hidden, pair => pair.Key)] };
        }

        if (IsGuesswork(snapshot, demands))
        {
            known = known with
            {
                Warnings =
                [
                    .. known.Warnings,
                    "installed routes move only to repair a fault, as too many rates are guesses; try a longer --sample",
                ],
            };
            settings = settings with { MinGain = double.MaxValue };
        }

        return (
            WithClassBounds(known, settings, snapshot.Network),
            settings with
            {
                NewFlows = settings.NewFlowsOn(snapshot),
            }
        );
    }

    /// <summary>
    /// Whether over a quarter of the traffic was estimated from the lifetime of our own rules.
    /// One that we have rewritten keeps its totals but starts a new life, so such an estimate can be many times too high.
    /// </summary>
    private static bool IsGuesswork(Snapshot snapshot, Demands demands)
    {
        var guessed = snapshot.Live ? demands.Flows.Where(flow => flow.Activity == Activity.Unknown).ToArray() : [];
        var ours = guessed.Length == 0 ? [] : snapshot.OurRules().All.Select(pair => pair.Rule.Match).ToHashSet();
        return ours.Count > 0
            && guessed.Where(flow => ours.Contains(flow.Key)).Sum(flow => flow.Rate)
                > demands.Flows.Sum(flow => flow.Rate) / 4;
    }

    /// <summary>With no flow known, a rule for each host pair gives the next run counters to read.</summary>
    private static Flow[] AllPairs(Network network)
    {
        var (hosts, all) = (new HostMatches(network), Enumerable.Range(0, network.Hosts.Count));
        return
        [
            .. all.SelectMany(source =>
                all.Where(destination =>
                        hosts.CanTalk(source, destination) && network.Reaches(network.SwitchOf(source), destination)
                    )
                    .Select(destination => new Flow(source, destination, hosts.Between(source, destination), 0)
                    {
                        Activity = Activity.Unknown,
                    })
            ),
        ];
    }

    private static Demands WithClassBounds(Demands demands, PlanSettings settings, Network network)
    {
        var classes = settings
            .Classes.Select(@class => (Traffic: @class.Traffic.In(network), @class.MaxDelay, @class.MaxLoss))
            .ToArray();
        return classes.Length == 0 ? demands : demands with { Flows = [.. demands.Flows.Select(Bounded)] };

        Flow Bounded(Flow flow) =>
            Array.Find(classes, @class => @class.Traffic.Includes(flow)) is ({ }, var delay, var loss)
                ? flow with
                {
                    Terms = flow.Terms with
                    {
                        MaxDelay = flow.Terms.MaxDelay ?? delay,
                        MaxLoss = flow.Terms.MaxLoss ?? loss,
                    },
                }
                : flow;
    }
}
