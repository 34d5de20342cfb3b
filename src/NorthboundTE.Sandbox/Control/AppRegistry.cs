using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

internal static class AppNames
{
    public const string Ours = "org.northboundte";
    public const string Core = "org.onosproject.core";
    public const string Reactive = "org.onosproject.fwd";
    public const string L2Switch = "org.opendaylight.l2switch";
    public const string Other = "org.example.other";
}

/// <summary>Numbers apps and their rules as ONOS does. Any name registers itself on first use.</summary>
internal sealed class AppRegistry(int hashBits)
{
    // A stock install has numbered its bundled apps by now. From 32 on, rule ids no longer survive a trip through a double.
    private const int FirstFreeNumber = 176;

    private static readonly Dictionary<string, int> Bundled = new() { [AppNames.Core] = 1, [AppNames.Reactive] = 5 };

    private readonly Dictionary<string, int> _numbers = new(Bundled);

    public Dictionary<string, int> Numbers() => new(_numbers);

    /// <summary>The app's number, then a hash of all that identifies the rule. The treatment has no part in it, and ids can collide.</summary>
    public long RuleId(string app, string switchId, Slot slot)
    {
        _numbers.TryAdd(app, FirstFreeNumber + _numbers.Count - Bundled.Count);
        var (priority, match) = slot.Key;
        ReadOnlySpan<Headers> fields = [match.Value, match.Mask];
        var digest = SHA256.HashData([
            .. MemoryMarshal.AsBytes(fields),
            .. Encoding.UTF8.GetBytes($"{switchId} {slot.Table} {priority} {match.Opaque}"),
        ]);
        return ((long)_numbers[app] << 48) | (BinaryPrimitives.ReadUInt32LittleEndian(digest) & ((1L << hashBits) - 1));
    }
}
