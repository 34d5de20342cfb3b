using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>A flow in the config store.</summary>
/// <param name="Rule">Null for a flow that is stored but will never reach a switch.</param>
internal sealed record ConfigFlow(int Table, string Id, ulong Cookie, Rule? Rule, string Json)
{
    public ConfigKey Key => new(Table, Id);
}

/// <summary>Identifies a flow within one node's config.</summary>
internal readonly record struct ConfigKey(int Table, string Id);
