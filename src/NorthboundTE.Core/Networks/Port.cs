namespace NorthboundTE.Core.Networks;

/// <summary>A physical port. <paramref name="Speed"/> is in bit/s, and 0 when the switch does not say.</summary>
public sealed record Port(uint Number, double Speed, bool Enabled = true);

/// <summary>A port of the switch at an index of <see cref="Network.Switches"/>.</summary>
public readonly record struct SwitchPort(int Switch, uint Port);
