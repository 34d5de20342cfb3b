using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Documents;

/// <summary>A key of a map and its value. The key is a node too, so that errors can point at it.</summary>
public sealed record Entry(Node Key, Node Value)
{
    internal string FoldedKey { get; } = Names.Fold(Key.Text);
}
