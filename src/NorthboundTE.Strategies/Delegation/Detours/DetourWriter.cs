using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Delegation.Detours;

/// <summary>Writes the aggregation, remote and backflow rules of detours. <see cref="InstalledDetours"/> reads them back.</summary>
internal sealed class DetourWriter(RuleSet rules, Markers markers)
{
    private static readonly Output Return = new(ReservedPort.InPort);

    private readonly HashSet<Backflow> _written = [];

    public void Write(Detour detour, IEnumerable<Rule> copied, IEnumerable<(Match Packets, Miss Miss)> misses)
    {
        var (marker, (template, cable)) = (markers.Of(detour), detour);
        var away = cable.Near == template.Ingress ? Return : new Output(cable.Near.Port);
        rules.Add(
            detour.Origin,
            new Rule(
                DetourPriorities.AggregationOf(template.Slice),
                template.Packets,
                new Treatment(new PushVlan(), new SetVlan(marker), away)
            )
        );

        foreach (var (priority, match, treatment) in copied)
        {
            // The marker already tells the port. A copy names one only to record that its original does.
            var packets = match.InPort is null ? match : match.WithInPort(cable.Far.Port);
            var exit = treatment.Outputs[0] == ReservedPort.InPort ? template.Ingress.Port : treatment.Outputs[0];
            var decision = Decide(
                new Backflow(
                    detour.Origin,
                    DetourPriorities.Backflow,
                    exit == cable.Near.Port ? ReservedPort.InPort : exit
                )
            );
            rules.Add(
                detour.Remote,
                new Rule(
                    priority + DetourPriorities.CopyAbove,
                    packets.WithVlan(marker),
                    new Treatment([.. treatment.Actions[..^1], decision, Return])
                )
            );
        }

        foreach (var (packets, miss) in misses)
        {
            var priority = packets.Equals(Match.Any) ? DetourPriorities.Miss : DetourPriorities.MissToHost;
            rules.Add(detour.Remote, new Rule(priority, packets.WithVlan(marker), TreatmentOf(miss, detour.Origin)));
        }
    }

    private Treatment TreatmentOf(Miss miss, int origin) =>
        miss switch
        {
            Miss.HandBack => new Treatment(new PopVlan(), Return),
            Miss.PassOn => new Treatment(
                Decide(new Backflow(origin, DetourPriorities.MissBackflow, ReservedPort.InPort)),
                Return
            ),
            Miss.ReportAtOrigin => new Treatment(
                Decide(new Backflow(origin, DetourPriorities.MissBackflow, ReservedPort.Controller)),
                Return
            ),
            Miss.ReportAtRemote => new Treatment(new PopVlan(), new Output(ReservedPort.Controller)),
            _ => Treatment.Drop,
        };

    /// <summary>The action that asks for a backflow, whose rule all of a switch's detours share.</summary>
    private SetVlan Decide(Backflow backflow)
    {
        var marker = markers.Of(backflow);
        if (_written.Add(backflow))
        {
            rules.Add(
                backflow.Switch,
                new Rule(
                    backflow.Priority,
                    Match.Any.WithVlan(marker),
                    new Treatment(new PopVlan(), new Output(backflow.Port))
                )
            );
        }

        return new SetVlan(marker);
    }
}
