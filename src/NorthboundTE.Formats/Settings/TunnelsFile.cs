using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>The user's chosen tunnels: a list, alone or under <c>tunnels</c> beside a <c>version</c>.</summary>
public sealed record TunnelsFile(IReadOnlyList<ChosenTunnel> Tunnels, IReadOnlyList<string> Warnings)
{
    /// <exception cref="InputException">The message names file, line and cause.</exception>
    public static TunnelsFile Read(string path)
    {
        var root = Node.Read(path);
        var list = ListIn(root);
        var tunnels = new OrderedDictionary<string, ChosenTunnel>(StringComparer.OrdinalIgnoreCase);
        foreach (var entry in list.Items)
        {
            var tunnel = ReadTunnel(entry, defaultName: $"t{tunnels.Count + 1}");
            if (tunnels.TryGetValue(tunnel.Name, out var earlier))
            {
                throw entry.Error($"the name {Names.Quote(tunnel.Name)} is already taken at {earlier.Origin}");
            }

            tunnels.Add(tunnel.Name, tunnel);
        }

        if (tunnels.Count == 0)
        {
            throw list.Error("the file lists no tunnels");
        }

        return new TunnelsFile([.. tunnels.Values], root.FileNotes);
    }

    private static Node ListIn(Node root)
    {
        if (root.IsList)
        {
            return root;
        }

        SettingsFile.CheckVersion(root);
        return root.Only("version", "tunnels").Required("tunnels");
    }

    private static ChosenTunnel ReadTunnel(Node entry, string defaultName)
    {
        if (!entry.IsMap)
        {
            return new ChosenTunnel(defaultName, ReadPath(entry), [], entry.Origin);
        }

        entry.Only("name", "path", "traffic");
        var name = entry["name"]?.Text ?? defaultName;
        var path = ReadPath(entry.Required("path"));
        var traffic = entry.ItemsOf("traffic").Select(item => TrafficSections.ReadSelector(item));
        return new ChosenTunnel(name, path, [.. traffic], entry.Origin);
    }

    private static string[] ReadPath(Node path)
    {
        if (path.Items.Count < 2)
        {
            throw path.Error("a path is a list of two switches or more, as [s1, s2, s4]");
        }

        return [.. path.Items.Select(name => name.Text)];
    }
}
