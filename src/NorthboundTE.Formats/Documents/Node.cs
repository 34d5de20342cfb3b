using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Documents;

/// <summary>
/// A value in a YAML or JSON file: a single value, a list or a map. Asking it for another kind throws an
/// <see cref="InputException"/> that names file and line. Keys match in any letter case, with or without dashes and
/// underscores.
/// </summary>
public sealed class Node
{
    /// <summary>IEEE 802.1Q reserves 0 and 4095.</summary>
    private const int HighestVlan = 4094;

    private readonly TextFile _file;
    private readonly object? _content;

    /// <param name="content">Null, a string, or an array of nodes or of entries.</param>
    internal Node(TextFile file, long line, object? content)
    {
        _file = file;
        _content = content;
        Line = line;
    }

    public long Line { get; }

    /// <summary>File and line, as messages give them.</summary>
    public string Origin => _file.Origin(Line);

    /// <summary>The assumptions that were made in decoding its file.</summary>
    public IReadOnlyList<string> FileNotes => _file.Notes;

    public bool IsEmpty => _content is null;

    public bool IsMap => _content is Entry[];

    public bool IsList => _content is Node[];

    /// <summary>A list's items. An empty node counts as an empty list, and any other as a list of one.</summary>
    public IReadOnlyList<Node> Items =>
        _content switch
        {
            Node[] items => items,
            null => [],
            _ => [this],
        };

    /// <summary>A map's entries in the file's order, for maps whose keys are names of the user's own.</summary>
    public IReadOnlyList<Entry> Entries =>
        _content switch
        {
            Entry[] entries => entries,
            null => [],
            _ => throw Error($"expected 'key: value' entries, but found {Description}"),
        };

    public string Text => _content as string ?? throw Error($"expected a single value, but found {Description}");

    private string Description =>
        _content switch
        {
            string text => Names.Quote(text),
            Node[] => "a list",
            Entry[] => "'key: value' entries",
            _ => "nothing",
        };

    /// <summary>The value of a key; null if the key is missing or left empty.</summary>
    public Node? this[string key]
    {
        get
        {
            var foldedKey = Names.Fold(key);
            Entry? found = null;
            foreach (var entry in Entries.Where(entry => entry.FoldedKey == foldedKey))
            {
                if (found is not null)
                {
                    throw entry.Key.RepeatedKeyError(found.Key.Line);
                }

                found = entry;
            }

            return found is { Value.IsEmpty: false } ? found.Value : null;
        }
    }

    /// <summary>Reads YAML or JSON, within the limits on size, nesting and aliases.</summary>
    public static Node Read(string path) => YamlReader.Read(TextFile.Read(path));

    public Node Required(string key) => this[key] ?? throw Error($"'{key}' is missing");

    /// <summary>This map, checked to hold no other keys: a misspelt key must not pass for an absent one.</summary>
    public Node Only(params string[] keys)
    {
        var known = Array.ConvertAll(keys, Names.Fold);
        foreach (var entry in Entries)
        {
            if (!known.Contains(entry.FoldedKey))
            {
                var key = entry.Key;
                throw key.Error($"unknown key {Names.Quote(key.Text)}{Names.Alternatives(key.Text, keys)}");
            }
        }

        return this;
    }

    /// <summary>Parses the text, and adds this file and line to the parser's <see cref="InputException"/>.</summary>
    public T As<T>(Func<string, T> parse)
    {
        var text = Text;
        try
        {
            return parse(text);
        }
        catch (InputException error)
        {
            throw Error(error.Message);
        }
    }

    public double AsRate() => As(Units.ParseRate);

    public double AsDuration() => As(Units.ParseDuration);

    public double AsDelay() => As(Units.ParseDelay);

    public double AsShare() => As(Units.ParseShare);

    public double AsNumber() =>
        As(text => Numbers.Parse(text, DecimalMark.Usual)) ?? throw Error($"{Description} is not a number");

    public int AsInteger(int least = 0, int most = int.MaxValue)
    {
        var number = AsNumber();
        if (double.IsInteger(number) && number >= least && number <= most)
        {
            return (int)number;
        }

        var range = most == int.MaxValue ? $"of at least {least}" : $"from {least} to {most}";
        throw Error($"{Description} is not a whole number {range}");
    }

    public bool AsBoolean() =>
        Text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => throw Error($"{Description} is neither true nor false"),
        };

    /// <summary>The choice that the text names, in the choice's own spelling.</summary>
    public string AsOneOf(params string[] choices)
    {
        var folded = Names.Fold(Text);
        var chosen = Array.Find(choices, choice => Names.Fold(choice) == folded);
        return chosen ?? throw Error($"unknown value {Description}{Names.Alternatives(Text, choices)}");
    }

    public T AsEnum<T>()
        where T : struct, Enum
    {
        var choices = Array.ConvertAll(Enum.GetNames<T>(), name => name.ToLowerInvariant());
        return Enum.Parse<T>(AsOneOf(choices), ignoreCase: true);
    }

    public InputException Error(string cause) => _file.Error(Line, cause);

    internal ushort AsVlan() => (ushort)AsInteger(least: 1, most: HighestVlan);

    internal double AsLinkWeight()
    {
        var weight = AsNumber();
        return weight > 0 ? weight : throw Error("a link's weight must be above zero");
    }

    /// <summary>The items under a key; none if the key is missing.</summary>
    internal IReadOnlyList<Node> ItemsOf(string key) => this[key]?.Items ?? [];

    internal InputException RepeatedKeyError(long firstLine) =>
        Error($"{Names.Quote(Text)} is already given on line {firstLine}");
}
