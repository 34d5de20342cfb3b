using System.Collections.Concurrent;
using System.Collections.Immutable;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>The actions of a rule, in order. With no output, the packet is dropped.</summary>
public sealed class Treatment : IEquatable<Treatment>
{
    private static readonly ConcurrentDictionary<uint, Treatment> ForwardsByPort = new();

    private Treatment? _afterFailover;

    public Treatment(params ImmutableArray<RuleAction> actions)
    {
        Actions = actions;
        Outputs = [.. actions.OfType<Output>().Select(output => output.Port)];
        IsOpaque = actions.Any(action => action is OpaqueAction { Harmless: false });
    }

    public static Treatment Drop { get; } = new();

    public ImmutableArray<RuleAction> Actions { get; }

    public ImmutableArray<uint> Outputs { get; }

    /// <summary>
    /// The group that a rule of ours points at in place of its last action. <see cref="Actions"/> still end in the
    /// output of the group's primary bucket, so they say what the rule does while no port is down.
    /// </summary>
    public FailoverGroup? Group { get; private init; }

    public bool IsOpaque { get; }

    public bool Drops => Outputs.IsEmpty && !IsOpaque;

    /// <summary>Whether the packet goes to the controller, and nowhere else.</summary>
    public bool OnlyPunts => Outputs is [ReservedPort.Controller] && !IsOpaque;

    /// <summary>The table that the packet goes on to, if any.</summary>
    public int? NextTable => Actions.OfType<OpaqueAction>().Max(action => action.NextTable);

    /// <summary>The port, if all that this does is send the packet out of it.</summary>
    public uint? PlainOutput => Actions.Length == 1 && Outputs.Length == 1 ? Outputs[0] : null;

    /// <summary>Shared, as a million rules have only a few dozen different outputs.</summary>
    public static Treatment Forward(uint port) =>
        ForwardsByPort.GetOrAdd(port, static port => new Treatment(new Output(port)));

    /// <summary>These actions, with a group in place of their output. Null gives them back their output.</summary>
    public Treatment WithGroup(FailoverGroup? group) =>
        group == Group ? this : new Treatment(Actions) { Group = group };

    /// <summary>The actions of a rule that points at a group of ours, after some others.</summary>
    public static Treatment Through(FailoverGroup group, params ImmutableArray<RuleAction> before) =>
        new([.. before, .. group.Primary.Treatment.Actions]) { Group = group };

    /// <summary>Whether the rule points at a group whose primary port is down on this switch.</summary>
    public bool HasFailedOver(Network network, int @switch) =>
        Group is { } group && network.IsDown(new SwitchPort(@switch, group.Primary.WatchPort));

    /// <summary>What the rule does while its group's primary port is down.</summary>
    public Treatment AfterFailover()
    {
        _afterFailover ??= Group is null ? this : new([.. Actions[..^1], .. Group.Backup.Treatment.Actions]);
        return _afterFailover;
    }

    /// <summary>The packet as it leaves by the first output.</summary>
    public Headers Rewrite(in Headers arriving)
    {
        var packet = arriving;
        foreach (var action in Actions)
        {
            if (action is Output)
            {
                break;
            }

            packet = action switch
            {
                SetEthSrc set => packet with { EthSrc = set.Mac },
                SetEthDst set => packet with { EthDst = set.Mac },
                PushVlan => packet with { InnerVlan = packet.Vlan, Vlan = (ushort)(packet.Vlan | Headers.Tagged) },
                SetVlan set => packet with { Vlan = Headers.VlanField(set.Id) },
                PopVlan => packet with { Vlan = packet.InnerVlan, InnerVlan = 0 },
                _ => packet,
            };
        }

        return packet;
    }

    public bool Equals(Treatment? other) =>
        ReferenceEquals(this, other)
        || (other is not null && Actions.SequenceEqual(other.Actions) && Group == other.Group);

    public override bool Equals(object? obj) => Equals(obj as Treatment);

    public override int GetHashCode() => Outputs.IsEmpty ? 0 : (int)Outputs[0];
}
