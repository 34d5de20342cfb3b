namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Brings the two generations' paths to one form: local names, each list's followed by its key.</summary>
internal static class DataPath
{
    private static readonly string[] Lists = ["topology", "node", "node-connector", "table", "flow", "group"];

    /// <summary>The steps whose module differs from their parent's, and which must therefore name it.</summary>
    private static readonly string[] NeedModule = ["network-topology", "nodes", "table", "group"];

    /// <summary>A path that leaves out a module's name is just absent data.</summary>
    public static string[] OfRfc8040(IEnumerable<string> segments)
    {
        var path = new List<string>();
        foreach (var segment in segments)
        {
            var nameAndKey = segment.Split('=', 2);
            var name = Uri.UnescapeDataString(nameAndKey[0]);
            if (NeedModule.Contains(name))
            {
                throw RestconfException.DataMissing();
            }

            path.Add(Yang.LocalName(name));
            if (nameAndKey is [_, var key])
            {
                path.Add(Uri.UnescapeDataString(key));
            }
        }

        return [.. path];
    }

    public static string[] OfLegacy(IEnumerable<string> segments)
    {
        var path = new List<string>();
        var isKey = false;
        foreach (var segment in segments.Select(Uri.UnescapeDataString))
        {
            path.Add(isKey ? segment : Yang.LocalName(segment));
            isKey = !isKey && Lists.Contains(path[^1]);
        }

        return [.. path];
    }
}
