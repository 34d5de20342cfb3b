namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Brings the two generations' paths to one form: local names, each list's followed by its key.</summary>
internal static class DataPath
{
    private static readonly string[] Lists = ["topology", "node", "node-connector", "table", "flow"];

    /// <summary>A step must name its module where that differs from its parent's. A path that does not is just absent data.</summary>
    public static string[] OfRfc8040(IEnumerable<string> segments) =>
        [
            .. segments.SelectMany(segment =>
            {
                string[] step = [.. segment.Split('=', 2).Select(Uri.UnescapeDataString)];
                return step[0] is "network-topology" or "nodes" or "table"
                    ? throw RestconfException.DataMissing()
                    : step.Skip(1).Prepend(Yang.LocalName(step[0]));
            }),
        ];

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
