using System.Collections.Immutable;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Edits of one or more nodes. Nothing of them is seen unless the transaction runs to its end.</summary>
internal sealed class ConfigTransaction(ImmutableDictionary<string, NodeConfig> nodes)
{
    private readonly Dictionary<string, ConfigEdit> _edits = [];

    public IReadOnlyDictionary<string, ConfigEdit> Edits => _edits;

    public ConfigEdit Edit(string node)
    {
        if (!_edits.TryGetValue(node, out var edit))
        {
            edit = new ConfigEdit(nodes.GetValueOrDefault(node, NodeConfig.Empty));
            _edits[node] = edit;
        }

        return edit;
    }
}
