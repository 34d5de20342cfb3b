using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace NorthboundTE.Formats.Documents;

/// <summary>
/// Builds <see cref="Node"/>s from YAML, of which JSON is a part. Tags are ignored, so a file cannot name a type to
/// create.
/// </summary>
internal sealed class YamlReader
{
    /// <summary>Far deeper than any of our formats, and too shallow to overflow the stack.</summary>
    private const int MaxDepth = 32;

    /// <summary>An alias counts as all its values, which stops a few nested ones from growing to billions.</summary>
    private const int MaxValues = 2_000_000;

    private const string MergeKey = "<<";

    private readonly TextFile _file;
    private readonly Parser _parser;
    private readonly Dictionary<AnchorName, (Node Node, long ValueCount)> _anchors = [];
    private long _valueCount;

    private YamlReader(TextFile file)
    {
        _file = file;
        _parser = new Parser(new StringReader(JsonComments.Remove(file.Text)));
    }

    private long CurrentLine => _parser.Current?.Start.Line ?? 1;

    public static Node Read(TextFile file)
    {
        var reader = new YamlReader(file);
        try
        {
            return reader.ReadDocument();
        }
        catch (YamlException error) when (error.Message.Contains(" tab", StringComparison.Ordinal))
        {
            // YamlDotNet reports a tab at the start of the map around it.
            var line = reader.FirstLineWithTab(error.Start.Line);
            throw reader.SyntaxError(line, "indent with spaces, not tabs");
        }
        catch (YamlException error)
        {
            throw reader.SyntaxError(error.Start.Line, error.Message);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // YamlDotNet reports some malformed input through general exceptions.
            throw reader.SyntaxError(reader.CurrentLine, "a bracket or quote is not closed");
        }
    }

    private InputException SyntaxError(long line, string cause) =>
        _file.Error(line, $"not valid YAML or JSON: {Names.Printable(cause)}");

    private long FirstLineWithTab(long firstCandidate)
    {
        foreach (var line in Line.In(_file))
        {
            if (line.Number >= firstCandidate && line.Text.TrimStart(' ').StartsWith('\t'))
            {
                return line.Number;
            }
        }

        return firstCandidate;
    }

    private Node ReadDocument()
    {
        _parser.Consume<StreamStart>();
        var root = new Node(_file, line: 1, content: null);
        while (_parser.TryConsume<DocumentStart>(out _))
        {
            var document = ReadValue(depth: 0);
            if (!document.IsEmpty)
            {
                if (!root.IsEmpty)
                {
                    throw document.Error("a second document starts here; give one to a file");
                }

                root = document;
            }

            _parser.Consume<DocumentEnd>();
        }

        return root;
    }

    private Node ReadValue(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            return Resolve(alias);
        }

        var opening = _parser.Consume<NodeEvent>();
        var line = opening.Start.Line;
        if (depth > MaxDepth)
        {
            throw _file.Error(line, $"values are nested deeper than the limit of {MaxDepth} levels");
        }

        var countBefore = _valueCount;
        var node = new Node(_file, line, ReadContent(opening, depth));
        CountValues(1);
        if (!opening.Anchor.IsEmpty)
        {
            _anchors[opening.Anchor] = (node, _valueCount - countBefore);
        }

        return node;
    }

    private Node Resolve(AnchorAlias alias)
    {
        if (!_anchors.TryGetValue(alias.Value, out var anchored))
        {
            var name = Names.Quote(alias.Value.Value);
            throw _file.Error(alias.Start.Line, $"the alias {name} refers to nothing above it");
        }

        CountValues(anchored.ValueCount);
        return anchored.Node;
    }

    private object? ReadContent(NodeEvent opening, int depth) =>
        opening switch
        {
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" } => null,
            Scalar scalar => scalar.Value.Trim(),
            SequenceStart => ReadItems(depth + 1),
            _ => ReadEntries(depth + 1),
        };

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
        var entries = new List<Entry>();
        var merged = new List<Entry>();
        var lineOfKey = new Dictionary<string, long>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var key = ReadValue(depth);
            var value = ReadValue(depth);
            if (key.Text == MergeKey)
            {
                merged.AddRange(value.Items.SelectMany(map => map.Entries));
                continue;
            }

            if (!lineOfKey.TryAdd(key.Text, key.Line))
            {
                throw key.RepeatedKeyError(lineOfKey[key.Text]);
            }

            entries.Add(new Entry(key, value));
        }

        var ownKeys = entries.Select(entry => entry.FoldedKey);
        return [.. entries, .. merged.ExceptBy(ownKeys, entry => entry.FoldedKey)];
    }

    private void CountValues(long count)
    {
        _valueCount += count;
        if (_valueCount > MaxValues)
        {
            var limit = Units.Count(MaxValues);
            var cause = $"the file holds more than the limit of {limit} values, counting what its aliases stand for";
            throw _file.Error(CurrentLine, cause);
        }
    }
}
