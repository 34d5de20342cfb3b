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
        var depth = 0;
        var groupDepths = new Stack<int>([0]);
        foreach (var token in Tokens().Matches(fields ?? "").Select(match => match.Value))
        {
            switch (token)
            {
                case "/":
                    depth++;
                    break;
                case "(":
                    depth++;
                    groupDepths.Push(depth);
                    break;
                case ";":
                    depth = groupDepths.Peek();
                    break;
                case ")" when groupDepths.Count == 1:
                    throw RestconfException.InvalidValue("Unbalanced parentheses in fields");
                case ")":
                    groupDepths.Pop();
                    break;
                default:
                    AddName(depth, token);
                    break;
            }
        }
    }

    /// <summary>Depth 0 is the target's own children.</summary>
    public bool Keeps(int depth, string name) =>
        depth >= _namesAtDepth.Count || _namesAtDepth[depth].Contains(Yang.LocalName(name));

    public void Prune(JsonNode? node, int depth = 0)
    {
        if (depth >= _namesAtDepth.Count)
        {
            return;
        }

        foreach (var members in node.Entries().OfType<JsonObject>())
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

    private void AddName(int depth, string name)
    {
        while (_namesAtDepth.Count <= depth)
        {
            _namesAtDepth.Add([]);
        }

        _namesAtDepth[depth].Add(Yang.LocalName(name));
    }
}
