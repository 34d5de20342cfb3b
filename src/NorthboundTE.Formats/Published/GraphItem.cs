using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Formats.Published;

/// <summary>A node or an edge with its attributes, whose names match in any letter case.</summary>
internal sealed class GraphItem(Line line) : Dictionary<string, string>(StringComparer.OrdinalIgnoreCase)
{
    public Line Line => line;

    /// <summary>A node's place, where the format gives it other than by longitude and latitude.</summary>
    public Coordinates? Position { get; set; }

    /// <summary>The value of the first of these attributes that is given and not blank.</summary>
    public string? Optional(params ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            if (TryGetValue(name, out var value) && !string.IsNullOrWhiteSpace(value))
            {
                return value.Trim();
            }
        }

        return null;
    }

    public string Required(string name) => Optional(name) ?? throw new InputException($"'{name}' is missing");

    /// <summary>Takes the other's attributes, in place of any of the same name.</summary>
    public void Update(GraphItem other)
    {
        foreach (var (name, value) in other)
        {
            this[name] = value;
        }
    }
}
