using System.Text;
using System.Text.Json;

namespace NorthboundTE.Controllers.Json;

/// <summary>
/// The YANG module before a member's name, as in <c>flow-node-inventory:state</c>. Releases of OpenDaylight differ in
/// where they write one, so we go by the local name.
/// </summary>
internal static class ModulePrefixes
{
    public static string LocalName(string name) => name[(name.LastIndexOf(':') + 1)..];

    /// <summary>
    /// Overwrites the prefixes in an object with spaces, so that every value stays on its line. A member keeps its
    /// prefix if its local name is taken, by a member without a prefix or by an earlier one.
    /// </summary>
    public static void Erase(Span<byte> json)
    {
        var reader = new Utf8JsonReader(json, JsonCursor.Syntax);
        reader.Read();
        EraseInObject(ref reader, json, []);
    }

    /// <param name="names">A stack of the names that have been read in the objects that are open.</param>
    private static void EraseInObject(ref Utf8JsonReader reader, Span<byte> json, List<MemberName> names)
    {
        var first = names.Count;
        var hasPrefixes = false;
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            if (reader.TokenType == JsonTokenType.StartObject)
            {
                EraseInObject(ref reader, json, names);
            }
            else if (reader.TokenType == JsonTokenType.PropertyName)
            {
                var prefixLength = reader.ValueSpan.LastIndexOf((byte)':') + 1;
                names.Add(new MemberName((int)reader.TokenStartIndex, prefixLength, reader.ValueSpan.Length));
                hasPrefixes |= prefixLength > 0;
            }
        }

        if (hasPrefixes)
        {
            EraseAmong(names[first..], json);
        }

        names.RemoveRange(first, names.Count - first);
    }

    private static void EraseAmong(List<MemberName> siblings, Span<byte> json)
    {
        var taken = new HashSet<string>();
        foreach (var name in siblings.OrderBy(name => name.PrefixLength > 0))
        {
            var isFree = taken.Add(Encoding.UTF8.GetString(json[name.Local]));
            if (isFree)
            {
                json.Slice(name.Quote, name.PrefixLength).Fill((byte)' ');
                json[name.Quote + name.PrefixLength] = (byte)'"';
            }
        }
    }

    /// <param name="Quote">The offset of the opening quote.</param>
    private readonly record struct MemberName(int Quote, int PrefixLength, int Length)
    {
        public Range Local => (Quote + 1 + PrefixLength)..(Quote + 1 + Length);
    }
}
