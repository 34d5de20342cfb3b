using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// The <c>fields</c> parameter. As in OpenDaylight, it keeps a set of names for each depth, not for each branch:
/// a deep branch empties its shallower siblings.
/// </summary>
internal sealed partial class FieldFilter
{
    private readonly List<HashSet<string>> _namesAtDepth = [];

    public FieldFilter(string? fields)
    {
        var (depth, open) = (0, new Stack<int>([0]));
        foreach (var token in Tokens().Matches(fields ?? "").Select(match => match.Value))
        {
            switch (token)
            {
                case "/":
                    depth++;
                    break;
                case "(":
                    open.Push(++depth);
                    break;
                case ";":
                    depth = open.Peek();
                    break;
                case ")":
                    _ =
                        open.Count > 1
                            ? open.Pop()
                            : throw RestconfException.InvalidValue("Unbalanced parentheses in fields");
                    break;
                default:
                    _namesAtDepth.AddRange(
                        Enumerable
                            .Range(0, Math.Max(0, depth + 1 - _namesAtDepth.Count))
                            .Select(_ => new HashSet<string>())
                    );
                    _namesAtDepth[depth].Add(Yang.LocalName(token));
                    break;
            }
        }
    }

    /// <summary>Depth 0 is the target's own children.</summary>
    public bool Keeps(int depth, string name) =>
        depth >= _namesAtDepth.Count || _namesAtDepth[depth].Contains(Yang.LocalName(name));

    public void Prune(JsonNode? node, int depth = 0)
    {
        foreach (var members in depth < _namesAtDepth.Count ? node.Entries().OfType<JsonObject>() : [])
        {
            foreach (var (name, child) in members.ToArray())
            {
                if (Keeps(depth, name))
                {
                    Prune(child, depth + 1);
                }
                else
                {
                    members.Remove(name);
                }
            }
        }
    }

    [GeneratedRegex("[/;()]|[^/;()]+")]
    private static partial Regex Tokens();
}
