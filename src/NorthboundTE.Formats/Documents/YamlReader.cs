using NorthboundTE.Formats.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace NorthboundTE.Formats.Documents;

/// <summary>Builds <see cref="Node"/>s from YAML, of which JSON is a part. Tags are ignored, so a file cannot name a type to create.</summary>
internal sealed class YamlReader
{
    public const int MaxDepth = 32;

    /// <summary>An alias counts as all the values it stands for, which stops a few nested ones from growing to billions.</summary>
    public const int MaxValues = 2_000_000;

    private readonly TextFile _file;
    private readonly Parser _parser;
    private readonly Dictionary<AnchorName, (Node Node, long Size)> _anchors = [];
    private long _values;

    private YamlReader(TextFile file) => (_file, _parser) = (file, new Parser(new StringReader(file.Text)));

    private long CurrentLine => _parser.Current?.Start.Line ?? 1;

    public static Node Read(TextFile file)
    {
        var reader = new YamlReader(file);
        try
        {
            return reader.ReadDocument();
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            // YamlDotNet blames a tab on the start of the map around it, and reports some malformed input through general exceptions.
            var (line, cause) = error switch
            {
                YamlException yaml when yaml.Message.Contains(" tab", StringComparison.Ordinal) => (
                    FirstTab(file, yaml.Start.Line),
                    "indent with spaces, not tabs"
                ),
                YamlException yaml => (yaml.Start.Line, yaml.Message),
                _ => (reader.CurrentLine, "a bracket or quote is not closed"),
            };
            throw file.Error(line, $"not valid YAML or JSON: {Names.Printable(cause)}");
        }
    }

    private static long FirstTab(TextFile file, long from) =>
        Line.In(file)
            .Where(line => line.Number >= from && line.Text.TrimStart(' ').StartsWith('\t'))
            .Select(line => (long)line.Number)
            .FirstOrDefault(from);

    private Node ReadDocument()
    {
        _parser.Consume<StreamStart>();
        var root = new Node(_file, 1, null);
        while (_parser.TryConsume<DocumentStart>(out _))
        {
            var document = ReadValue(depth: 0);
            root =
                document.IsEmpty ? root
                : root.IsEmpty ? document
                : throw document.Error("a second document starts here; give one to a file");
            _parser.Consume<DocumentEnd>();
        }

        return root;
    }

    private Node ReadValue(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            return _anchors.TryGetValue(alias.Value, out var anchored)
                ? Counted(anchored.Node, anchored.Size)
                : throw _file.Error(
                    alias.Start.Line,
                    $"the alias {Names.Quote(alias.Value.Value)} refers to nothing above it"
                );
        }

        var start = _parser.Consume<NodeEvent>();
        var before = _values;
        object? content = start switch
        {
            _ when depth > MaxDepth => throw _file.Error(
                start.Start.Line,
                $"values are nested deeper than the limit of {MaxDepth} levels"
            ),
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" } => null,
            Scalar scalar => scalar.Value.Trim(),
            SequenceStart => ReadItems(depth + 1),
            _ => ReadEntries(depth + 1),
        };
        var node = Counted(new Node(_file, start.Start.Line, content), 1);
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor] = (node, _values - before);
        }

        return node;
    }

    private Node[] ReadItems(int depth)
    {
        var items = new List<Node>();
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadValue(depth));
        }

        return [.. items];
    }

    private Entry[] ReadEntries(int depth)
    {
        var (entries, merged) = (new List<Entry>(), new List<Entry>());
        var lines = new Dictionary<string, long>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var (key, value) = (ReadValue(depth), ReadValue(depth));
            if (key.Text == "<<")
            {
                merged.AddRange(value.Items.SelectMany(map => map.Entries));
            }
            else
            {
                entries.Add(
                    lines.TryAdd(key.Text, key.Line)
                        ? new(key, value)
                        : throw key.Error($"{Names.Quote(key.Text)} is already given on line {lines[key.Text]}")
                );
            }
        }

        return [.. entries, .. merged.ExceptBy(entries.Select(entry => entry.FoldedKey), entry => entry.FoldedKey)];
    }

    private Node Counted(Node node, long size) =>
        (_values += size) <= MaxValues
            ? node
            : throw _file.Error(
                CurrentLine,
                $"the file holds more than the limit of {Units.Count(MaxValues)} values, counting what its aliases stand for"
            );
}
