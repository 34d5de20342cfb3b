using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>Tunnels that the user has chosen: a list of them, alone or under <c>tunnels</c> beside a <c>version</c>.</summary>
public sealed record TunnelsFile(IReadOnlyList<ChosenTunnel> Tunnels, IReadOnlyList<string> Warnings)
{
    /// <exception cref="InputException">The message names file, line and cause.</exception>
    public static TunnelsFile Read(string path)
    {
        var root = Node.Read(path);
        if (!root.IsList)
        {
            SettingsFile.CheckVersion(root);
            root = root.Only("version", "tunnels").Required("tunnels");
        }

        var tunnels = new OrderedDictionary<string, ChosenTunnel>(StringComparer.OrdinalIgnoreCase);
        foreach (var entry in root.Items)
        {
            var tunnel = Tunnel(entry, $"t{tunnels.Count + 1}");
            if (!tunnels.TryAdd(tunnel.Name, tunnel))
            {
                throw entry.Error(
                    $"the name {Names.Quote(tunnel.Name)} is already taken at {tunnels[tunnel.Name].Origin}"
                );
            }
        }

        return tunnels.Count > 0
            ? new([.. tunnels.Values], root.FileNotes)
            : throw root.Error("the file lists no tunnels");
    }

    private static ChosenTunnel Tunnel(Node entry, string usualName) =>
        entry.IsMap
            ? new(
                entry.Only("name", "path", "traffic")["name"]?.Text ?? usualName,
                Switches(entry.Required("path")),
                [.. entry.List("traffic").Select(item => TrafficSections.Selector(item))],
                entry.Origin
            )
            : new(usualName, Switches(entry), [], entry.Origin);

    private static string[] Switches(Node path) =>
        path.Items.Count >= 2
            ? [.. path.Items.Select(name => name.Text)]
            : throw path.Error("a path is a list of two switches or more, as [s1, s2, s4]");
}
