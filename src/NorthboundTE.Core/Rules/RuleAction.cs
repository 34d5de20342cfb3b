using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>One step of a <see cref="Treatment"/>.</summary>
public abstract record RuleAction;

/// <summary>Sends the packet out of a physical port or a <see cref="ReservedPort"/>.</summary>
public sealed record Output(uint Port) : RuleAction;

public sealed record SetEthSrc(MacAddress Mac) : RuleAction;

public sealed record SetEthDst(MacAddress Mac) : RuleAction;

public sealed record PushVlan : RuleAction;

public sealed record SetVlan(ushort Id) : RuleAction;

public sealed record PopVlan : RuleAction;

/// <summary>
/// An action that we do not model, as the controller spelt it. A <paramref name="Harmless"/> one (a queue, a meter)
/// leaves the packet's headers and path alone; after any other (a group, a further table) we cannot follow the packet.
/// </summary>
public sealed record OpaqueAction(string Text, bool Harmless = false) : RuleAction
{
    /// <summary>The table that it sends the packet on to, if it is a "go to table".</summary>
    public int? NextTable { get; init; }
}
