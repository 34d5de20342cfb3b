using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>A group in the config store.</summary>
/// <param name="Group">Null for a group that is stored but will never reach a switch.</param>
internal sealed record ConfigGroup(uint Id, SwitchGroup? Group, string Json);
