using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>802.1Q tags, and the values that <see cref="Headers.Vlan"/> holds for them.</summary>
internal static class VlanTags
{
    public const ushort EthType = 0x8100;

    /// <summary>An id has twelve bits, so this is its mask too.</summary>
    public const ushort MaxId = 0xFFF;

    /// <summary>The header value for a VLAN id, or for no tag when the id is null.</summary>
    public static ushort Of(ushort? id) => (ushort)(id is null ? 0 : Headers.Tagged | id.Value);

    public static ushort IdOf(ushort tag) => (ushort)(tag & MaxId);
}
