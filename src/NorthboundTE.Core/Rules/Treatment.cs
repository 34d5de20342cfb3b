using System.Collections.Concurrent;
using System.Collections.Immutable;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>The actions of a rule, in order. With no output, the packet is dropped.</summary>
public sealed class Treatment : IEquatable<Treatment>
{
    private static readonly ConcurrentDictionary<uint, Treatment> ForwardsByPort = new();

    public Treatment(params ImmutableArray<RuleAction> actions)
    {
        Actions = actions;
        Outputs = [.. actions.OfType<Output>().Select(output => output.Port)];
        IsOpaque = actions.Any(action => action is OpaqueAction { Harmless: false });
    }

    public static Treatment Drop { get; } = new();

    public ImmutableArray<RuleAction> Actions { get; }

    public ImmutableArray<uint> Outputs { get; }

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
        ReferenceEquals(this, other) || (other is not null && Actions.SequenceEqual(other.Actions));

    public override bool Equals(object? obj) => Equals(obj as Treatment);

    public override int GetHashCode() => Outputs.IsEmpty ? 0 : (int)Outputs[0];
}
