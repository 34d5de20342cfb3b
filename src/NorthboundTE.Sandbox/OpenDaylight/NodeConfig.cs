using System.Collections.Immutable;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>All that the config store holds for one node.</summary>
internal sealed record NodeConfig(
    ImmutableDictionary<ConfigKey, ConfigFlow> Flows,
    ImmutableDictionary<uint, ConfigGroup> Groups
)
{
    public static NodeConfig Empty { get; } = new([], []);

    public bool IsEmpty => Flows.IsEmpty && Groups.IsEmpty;
}
