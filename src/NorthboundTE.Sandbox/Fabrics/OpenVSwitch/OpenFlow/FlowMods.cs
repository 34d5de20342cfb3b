using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>Encodes rules as they are, sound or not. Judging them is left to the switch.</summary>
internal static class FlowMods
{
    private const int ApplyActions = 4;
    private const int InstructionHeaderSize = 8;

    private enum Command : byte
    {
        Add = 0,
        DeleteStrict = 4,
    }

    public static byte[] MatchAll { get; } = Oxm.Encode(Match.Any);

    /// <summary>
    /// Criteria and actions that the rule model keeps only as text cannot be sent. Harmless actions can be left out.
    /// </summary>
    public static bool CanEncode(Rule rule) => rule.Match.Opaque is null && !rule.Treatment.IsOpaque;

    public static byte[] Add(AppRule rule, ulong cookie)
    {
        var actions = Actions.Encode(rule.Rule.Treatment);
        var instructionLength = InstructionHeaderSize + actions.Length;
        var head = Head(Command.Add, rule.Key, cookie);
        return [.. head, .. U16(ApplyActions), .. U16(instructionLength), .. Zeros(4), .. actions];
    }

    public static byte[] Delete(EntryKey key) => Head(Command.DeleteStrict, key, cookie: 0);

    /// <summary>The part of a flow-mod that comes before its instructions.</summary>
    private static byte[] Head(Command command, EntryKey key, ulong cookie)
    {
        var noCookieMask = Zeros(8);
        var noTimeouts = Zeros(4);
        var noFlags = Zeros(4);
        return
        [
            .. Bytes(cookie),
            .. noCookieMask,
            (byte)key.Table,
            (byte)command,
            .. noTimeouts,
            .. U16(key.Priority),
            .. Bytes(NoBuffer),
            .. Bytes(AnyPort),
            .. Bytes(AnyGroup),
            .. noFlags,
            .. Oxm.Encode(key.Match),
        ];
    }
}
