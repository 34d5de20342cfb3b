namespace NorthboundTE.Cli.Settling;

/// <summary>A reason to think that the controller is still finding the network.</summary>
/// <param name="HoldTime">How long the topology must stay as it is to be believed all the same.</param>
internal sealed record SettlingSign(string Reason, TimeSpan HoldTime)
{
    /// <summary>ONOS probes every port for links each 3 s.</summary>
    public static readonly TimeSpan OneDiscoveryRound = TimeSpan.FromSeconds(4);

    /// <summary>Two of OpenDaylight's rounds, or three of ONOS's. For what a steady network rarely shows.</summary>
    public static readonly TimeSpan SeveralDiscoveryRounds = TimeSpan.FromSeconds(10);

    public static SettlingSign NoLinks { get; } = new("most links are missing", SeveralDiscoveryRounds);

    public static SettlingSign StrayHosts { get; } = new("hosts are seen between switches", SeveralDiscoveryRounds);

    public static SettlingSign OneWayLinks { get; } = new("links are known one way only", SeveralDiscoveryRounds);

    public static SettlingSign Growing { get; } = new("switches or links are still appearing", OneDiscoveryRound);

    public static SettlingSign EmptyPorts { get; } = new("ports that are up lead nowhere", OneDiscoveryRound);
}
