using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Documents;

/// <summary>
/// A value in a YAML or JSON file: a single value, a list or a map. Asking it for what it is not throws an
/// <see cref="InputException"/> that names file and line. Keys match in any letter case, with or without dashes and underscores.
/// </summary>
public sealed class Node
{
    private readonly TextFile _file;
    private readonly object? _content;

    /// <param name="content">Null, a string, or an array of nodes or of entries.</param>
    internal Node(TextFile file, long line, object? content) => (_file, Line, _content) = (file, line, content);

    public long Line { get; }

    /// <summary>File and line, as messages give them.</summary>
    public string Origin => _file.Place(Line);

    /// <summary>What had to be assumed in decoding its file.</summary>
    public IReadOnlyList<string> FileNotes => _file.Notes;

    public bool IsEmpty => _content is null;

    public bool IsMap => _content is Entry[];

    public bool IsList => _content is Node[];

    /// <summary>A list's items. Nothing counts as an empty list, and anything else as a list of one.</summary>
    public IReadOnlyList<Node> Items => _content as Node[] ?? (IsEmpty ? [] : [this]);

    /// <summary>A map's entries in the file's order, for maps whose keys are names of the user's own.</summary>
    public IReadOnlyList<Entry> Entries =>
        _content as Entry[] ?? (IsEmpty ? [] : throw Error($"expected 'key: value' entries, but found {Kind}"));

    public string Text => _content as string ?? throw Error($"expected a single value, but found {Kind}");

    private string Kind =>
        _content is string text ? Names.Quote(text)
        : IsList ? "a list"
        : IsMap ? "'key: value' entries"
        : "nothing";

    /// <summary>The value of a key; null if the key is missing or left empty.</summary>
    public Node? this[string key]
    {
        get
        {
            var folded = Names.Fold(key);
            return Entries.Where(entry => entry.FoldedKey == folded).ToArray() switch
            {
                [var first, var second, ..] => throw second.Key.Error(
                    $"{Names.Quote(second.Key.Text)} is already given on line {first.Key.Line}"
                ),
                [{ Value.IsEmpty: false } only] => only.Value,
                _ => null,
            };
        }
    }

    /// <summary>Reads a YAML or JSON file, within the limits of <see cref="TextFile"/> and on nesting and aliases.</summary>
    public static Node Read(string path) => YamlReader.Read(TextFile.Read(path));

    public Node Required(string key) => this[key] ?? throw Error($"'{key}' is missing");

    /// <summary>This map, once it is known to hold no other keys. A misspelt key must not pass for an absent one.</summary>
    public Node Only(params string[] keys)
    {
        var known = Array.ConvertAll(keys, Names.Fold);
        return Entries.FirstOrDefault(entry => !known.Contains(entry.FoldedKey)) is { Key: var key }
            ? throw key.Error($"unknown key {Names.Quote(key.Text)}{Names.Alternatives(key.Text, keys)}")
            : this;
    }

    /// <summary>The text through a parser, whose <see cref="InputException"/> gains this node's file and line.</summary>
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
        As(text => Numbers.Parse(text, DecimalMark.Usual)) ?? throw Error($"{Kind} is not a number");

    public int AsInteger(int least = 0, int most = int.MaxValue) =>
        AsNumber() is var number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Error(
                $"{Kind} is not a whole number {(most == int.MaxValue ? $"of at least {least}" : $"from {least} to {most}")}"
            );

    public bool AsBoolean() =>
        Text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => throw Error($"{Kind} is neither true nor false"),
        };

    /// <summary>The choice that the text names, in the choice's own spelling.</summary>
    public string AsOneOf(params string[] choices) =>
        choices.FirstOrDefault(choice => Names.Fold(choice) == Names.Fold(Text))
        ?? throw Error($"unknown value {Kind}{Names.Alternatives(Text, choices)}");

    public T AsEnum<T>()
        where T : struct, Enum =>
        Enum.Parse<T>(AsOneOf(Array.ConvertAll(Enum.GetNames<T>(), name => name.ToLowerInvariant())), ignoreCase: true);

    public InputException Error(string cause) => _file.Error(Line, cause);
}

/// <summary>A key of a map and its value. The key is a node too, so that errors can point at it.</summary>
public sealed record Entry(Node Key, Node Value)
{
    internal string FoldedKey { get; } = Names.Fold(Key.Text);
}
