using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Shell;

/// <summary>Phrases that several commands share.</summary>
internal static class Wording
{
    public static string Size(Network network) =>
        $"{Units.Count(network.Switches.Count, "switch")}, {Units.Count(network.Links.Count, "directed link")}, {Units.Count(network.Hosts.Count, "host")}";

    public static string Time(TimeSpan span) => Units.Duration(span.TotalSeconds);

    /// <summary>A choice as JSON spells it.</summary>
    public static string Word(Enum choice) => JsonNamingPolicy.CamelCase.ConvertName(choice.ToString());
}
