using System.Collections;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;

namespace NorthboundTE.Controllers.Json;

/// <summary>
/// Reads and writes one controller's wire records, on the wire and in snapshot folders alike. A member that is not
/// <c>required</c> may be missing or null, and members that a record lacks are passed over.
/// </summary>
/// <param name="records">The generated metadata of the records.</param>
internal sealed partial class WireFormat(JsonSerializerContext records, JsonNamingPolicy naming)
{
    private readonly JsonSerializerOptions _options = new()
    {
        TypeInfoResolver = records.WithAddedModifier(RefuseNullItems),
        PropertyNamingPolicy = naming,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        AllowTrailingCommas = JsonCursor.Syntax.AllowTrailingCommas,
        ReadCommentHandling = JsonCursor.Syntax.CommentHandling,
        Converters =
        {
            new TextConverter(),
            new FlagConverter(),
            new WholeConverter<int>(),
            new WholeConverter<uint>(),
            new WholeConverter<long>(),
            new WholeConverter<ulong>(),
            new WholeConverter<Int128>(),
            new QuantityConverter(),
            new MacConverter(),
            new IpAddressConverter(),
        },
    };

    /// <summary>Whether the names in a reply may start with a YANG module.</summary>
    public bool HasModulePrefixes { get; init; }

    /// <param name="json">One valid JSON object, which may be overwritten.</param>
    /// <exception cref="RecordException">The object does not fit the record.</exception>
    public T Read<T>(Span<byte> json)
    {
        if (HasModulePrefixes)
        {
            ModulePrefixes.Erase(json);
        }

        try
        {
            // Only the text "null" reads as null, and this is an object.
            return JsonSerializer.Deserialize(json, MetadataOf<T>())!;
        }
        catch (JsonException error)
        {
            var line = 1 + (int)(error.LineNumber ?? 0);
            throw new RecordException(CauseOf(error, typeof(T)), line, error);
        }
    }

    /// <summary>In UTF-8, with all but ASCII escaped.</summary>
    public byte[] Write<T>(T record) => JsonSerializer.SerializeToUtf8Bytes(record, MetadataOf<T>());

    /// <summary>Nullable annotations are enforced for members, but not for the items of a list.</summary>
    private static void RefuseNullItems(JsonTypeInfo type)
    {
        if (type.Kind != JsonTypeInfoKind.Enumerable)
        {
            return;
        }

        type.OnDeserialized = list =>
        {
            var items = ((IEnumerable)list).Cast<object?>().ToList();
            var index = items.IndexOf(null);
            if (index >= 0)
            {
                throw new BadValueException($"item {index + 1} of the list that ends here is null");
            }
        };
    }

    /// <summary>
    /// The serializer's own messages speak of C# types, and are all that tells its failures apart. This says the same
    /// in terms of the reply.
    /// </summary>
    private static string CauseOf(JsonException error, Type record)
    {
        if (error is BadValueException)
        {
            return error.Message;
        }

        var path = error.Path ?? "$";
        var member = path[(path.LastIndexOf('.') + 1)..];
        var missing = MissingMember().Match(error.Message);
        if (missing.Success)
        {
            var name = missing.Groups["name"].Value;
            var lacksList = path == "$" && record.IsAssignableTo(typeof(IListReply));
            return lacksList ? $"expected a list named \"{name}\"" : $"\"{name}\" is missing";
        }

        if (error.Message.Contains("null values", StringComparison.Ordinal))
        {
            return $"\"{member}\" is missing";
        }

        var expectsList = error.Message.Contains("System.Collections", StringComparison.Ordinal);
        return expectsList ? $"\"{member}\" is not a list" : $"\"{member}\" is not an object";
    }

    [GeneratedRegex("missing required properties[^']*'(?<name>[^']+)'")]
    private static partial Regex MissingMember();

    private JsonTypeInfo<T> MetadataOf<T>() => (JsonTypeInfo<T>)_options.GetTypeInfo(typeof(T));
}
