namespace NorthboundTE.Core.Settings;

/// <summary>Bounds, in seconds and as a share from 0 to 1, for a kind of traffic.</summary>
public sealed record TrafficClass(string Name, TrafficSelector Traffic, double? MaxDelay, double? MaxLoss);
