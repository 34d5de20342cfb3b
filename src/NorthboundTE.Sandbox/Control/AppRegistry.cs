using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>Numbers apps and their rules as ONOS does. Any name registers itself on first use.</summary>
internal sealed class AppRegistry(int hashBits)
{
    /// <summary>
    /// A stock install gives the lower numbers to its bundled apps. From app 32 on, rule ids no longer survive a trip
    /// through a double.
    /// </summary>
    private const int FirstFreeNumber = 176;

    /// <summary>The app's number is the top 16 bits of a rule id.</summary>
    private const int AppNumberShift = 48;

    private static readonly Dictionary<string, int> Bundled = new() { [AppNames.Core] = 1, [AppNames.Reactive] = 5 };

    private readonly Dictionary<string, int> _numbers = new(Bundled);

    public Dictionary<string, int> Numbers() => new(_numbers);

    /// <summary>
    /// The app's number, then a hash of all that identifies the rule. The treatment has no part in the id, and ids can
    /// collide.
    /// </summary>
    public long RuleId(string app, string switchId, EntryKey key)
    {
        long appNumber = Register(app);
        var hashMask = (1L << hashBits) - 1;
        return (appNumber << AppNumberShift) | (Hash(switchId, key) & hashMask);
    }

    private static uint Hash(string switchId, EntryKey key)
    {
        var match = key.Match;
        ReadOnlySpan<Headers> headers = [match.Value, match.Mask];
        var otherFields = Encoding.UTF8.GetBytes($"{switchId} {key.Table} {key.Priority} {match.Opaque}");
        var digest = SHA256.HashData([.. MemoryMarshal.AsBytes(headers), .. otherFields]);
        return BinaryPrimitives.ReadUInt32LittleEndian(digest);
    }

    private int Register(string app)
    {
        var nextNumber = FirstFreeNumber + _numbers.Count - Bundled.Count;
        _numbers.TryAdd(app, nextNumber);
        return _numbers[app];
    }
}
