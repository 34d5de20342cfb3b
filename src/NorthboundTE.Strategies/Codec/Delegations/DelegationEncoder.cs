using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Codec.Delegations;

/// <summary>
/// Spells the aggregation, remote and backflow rules of delegations. <see cref="InstalledDelegations"/> reads them
/// back.
/// </summary>
internal sealed class DelegationEncoder
{
    private static readonly Output SendBack = new(ReservedPort.InPort);

    private readonly Markers _markers;
    private readonly List<(int Switch, Rule Rule)> _rules = [];
    private readonly HashSet<Backflow> _backflows = [];

    private DelegationEncoder(Problem problem) => _markers = new Markers(problem.Snapshot, problem.Settings.Delegation);

    /// <summary>The rules that a state's delegations add.</summary>
    /// <exception cref="RefusalException">The range of VLAN ids is used up.</exception>
    public static List<(int Switch, Rule Rule)> Encode(RoutingState state)
    {
        var encoder = new DelegationEncoder(state.Problem);
        foreach (var delegation in state.Delegations)
        {
            encoder.Add(delegation);
        }

        return encoder._rules;
    }

    /// <summary>
    /// Whether a remote switch can do what a rule does: only rewrite addresses, and then send packets out of one port.
    /// </summary>
    public static bool CanCopy(Rule rule) =>
        rule.Priority is >= Priorities.DefaultRoute and <= Priorities.FiveTuple
        && rule.Treatment is { Outputs.Length: 1, Actions: [.., Output] }
        && rule.Treatment.Actions.All(action => action is Output or SetEthSrc or SetEthDst);

    private void Add(PortDelegation delegation)
    {
        var detour = delegation.Detour;
        var marker = _markers.Of(detour);
        AddAggregation(detour, marker);
        foreach (var rule in delegation.Moved.Concat(delegation.Shared))
        {
            AddCopy(detour, marker, rule);
        }

        foreach (var (packets, miss) in delegation.Misses)
        {
            var priority = packets.Equals(Match.Any) ? Priorities.DelegationMiss : Priorities.DelegationMissToHost;
            var treatment = TreatmentOf(miss, detour.Origin);
            _rules.Add((detour.Remote, new Rule(priority, packets.WithVlan(marker), treatment)));
        }
    }

    private void AddAggregation(Detour detour, ushort marker)
    {
        var (template, cable) = detour;
        var toRemote = cable.Near == template.Ingress ? SendBack : new Output(cable.Near.Port);
        var treatment = new Treatment(new PushVlan(), new SetVlan(marker), toRemote);

        // A slice lies above its whole port, so that the two never tie while one replaces the other.
        var priority = Priorities.Aggregation + template.Slice.Bits;
        _rules.Add((detour.Origin, new Rule(priority, template.Packets, treatment)));
    }

    private void AddCopy(Detour detour, ushort marker, Rule original)
    {
        var (template, cable) = detour;

        // The marker already tells the port. A copy names one only to record that its original does.
        var match = original.Match.InPort is null ? original.Match : original.Match.WithInPort(cable.Far.Port);

        var output = original.Treatment.Outputs[0];
        var exit = output == ReservedPort.InPort ? template.Ingress.Port : output;
        var backflowPort = exit == cable.Near.Port ? ReservedPort.InPort : exit;
        var decision = AskFor(new Backflow(detour.Origin, Priorities.Backflow, backflowPort));

        var rewrites = original.Treatment.Actions[..^1];
        var treatment = new Treatment([.. rewrites, decision, SendBack]);
        _rules.Add(
            (detour.Remote, new Rule(original.Priority + Priorities.CopyOffset, match.WithVlan(marker), treatment))
        );
    }

    private Treatment TreatmentOf(Miss miss, int origin)
    {
        return miss switch
        {
            Miss.HandBack => new Treatment(new PopVlan(), SendBack),
            Miss.PassOn => ByOrigin(ReservedPort.InPort),
            Miss.ReportAtOrigin => ByOrigin(ReservedPort.Controller),
            Miss.ReportAtRemote => new Treatment(new PopVlan(), new Output(ReservedPort.Controller)),
            _ => Treatment.Drop,
        };

        Treatment ByOrigin(uint port) => new(AskFor(new Backflow(origin, Priorities.MissBackflow, port)), SendBack);
    }

    /// <summary>
    /// Adds a backflow's rule, which all of a switch's detours share, and returns the action that asks for it.
    /// </summary>
    private SetVlan AskFor(Backflow backflow)
    {
        var marker = _markers.Of(backflow);
        if (_backflows.Add(backflow))
        {
            var treatment = new Treatment(new PopVlan(), new Output(backflow.Port));
            _rules.Add((backflow.Switch, new Rule(backflow.Priority, Match.Any.WithVlan(marker), treatment)));
        }

        return new SetVlan(marker);
    }
}
