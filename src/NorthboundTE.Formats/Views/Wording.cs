using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>Phrases that views and commands share.</summary>
public static class Wording
{
    public static string Size(Network network)
    {
        var switches = Units.Count(network.Switches.Count, "switch");
        var links = Units.Count(network.Links.Count, "directed link");
        var hosts = Units.Count(network.Hosts.Count, "host");
        return $"{switches}, {links}, {hosts}";
    }

    public static string Size(Network network, int flows) => $"{Size(network)}, {Units.Count(flows, "flow")}";

    /// <summary>In hexadecimal, where the range that marks our groups is plain to see.</summary>
    public static string GroupId(uint id) => $"0x{id:x}";

    /// <summary>A link's cable by its two ends, as <c>west/1 - east/2</c>.</summary>
    public static string Cable(Network network, int link) =>
        $"{network.Describe(network.Links[link].From)} - {network.Describe(network.Links[link].To)}";

    public static string Time(TimeSpan span) => Units.Duration(span.TotalSeconds);

    /// <summary>A choice as JSON spells it.</summary>
    public static string Word(Enum choice) => JsonNamingPolicy.CamelCase.ConvertName(choice.ToString());
}
