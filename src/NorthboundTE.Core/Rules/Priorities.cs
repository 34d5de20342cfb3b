namespace NorthboundTE.Core.Rules;

/// <summary>
/// Our rules beat reactive forwarding (10) and nothing else (intents and LLDP start at 100). A rule's priority also
/// tells a later run its <see cref="RulePurpose"/>, so these numbers are a stored format. All are odd: the even one
/// above each is left for a temporary copy, which carries the rule's traffic while it is deleted and written again.
/// </summary>
public static class Priorities
{
    public const int Reactive = 10;

    /// <summary>Everything for one host.</summary>
    public const int DefaultRoute = 11;

    /// <summary>Everything for one host that arrives by one port.</summary>
    public const int PortRoute = 13;

    /// <summary>
    /// Everything for the hosts of one address prefix. It lies above their own routes, so that the two never tie while
    /// one replaces the other.
    /// </summary>
    public const int MergedRoute = 13;

    /// <summary>A host pair's traffic that must pass a given switch. Such a rule names its ingress port.</summary>
    public const int Waypoint = 15;

    /// <summary>
    /// A host pair's traffic from any port. Below every flow, so that no run takes a pair for a flow.
    /// </summary>
    public const int PairRoute = 15;

    /// <summary>A flow known by its MAC addresses alone, the widest kind.</summary>
    public const int MacPair = 17;

    /// <summary>A flow known by addresses, protocol and both ports, the narrowest kind.</summary>
    public const int FiveTuple = 27;

    /// <summary>Tagged frames on their way to a break-point. Tagged frames meet only the three tunnel kinds.</summary>
    public const int TunnelFeeder = 11;

    /// <summary>Tagged frames on their way from a break-point.</summary>
    public const int TunnelBranch = 13;

    /// <summary>Tagged frames at their last switch.</summary>
    public const int TunnelExit = 15;

    /// <summary>
    /// A delegated port's packets, on their way out. A rule for a slice of them adds the slice's bits.
    /// </summary>
    public const int Aggregation = 29;

    /// <summary>At the remote switch: a delegated packet that meets no copy.</summary>
    public const int DelegationMiss = 29;

    /// <summary>
    /// At the remote switch: such a packet for one host, where the copy of its default route would be.
    /// </summary>
    public const int DelegationMissToHost = DefaultRoute + CopyOffset;

    /// <summary>How far the copy of a delegated rule lies above its original.</summary>
    public const int CopyOffset = 20;

    /// <summary>At the delegating switch: carries out what a copy has decided.</summary>
    public const int Backflow = 49;

    /// <summary>At the delegating switch: carries out what a miss rule has decided.</summary>
    public const int MissBackflow = 51;

    /// <summary>Labelled packets on a bypass. They meet no other rule of ours.</summary>
    public const int Bypass = 53;

    public const int Highest = 99;

    internal const int VariantOffset = 1;

    private const int IpPair = 19;
    private const int IpPairAndProtocol = 21;
    private const int SourcePortOnly = 23;
    private const int DestinationPortOnly = 25;

    /// <summary>Narrower flows outrank wider ones, and no two kinds of key tie.</summary>
    public static int OfFlow(Match key) =>
        key.Mask switch
        {
            { SrcPort: not 0, DstPort: not 0 } => FiveTuple,
            { DstPort: not 0 } => DestinationPortOnly,
            { SrcPort: not 0 } => SourcePortOnly,
            { Protocol: not 0 } => IpPairAndProtocol,
            { EthType: not 0 } => IpPair,
            _ => MacPair,
        };

    /// <summary>The priority of a rule's <see cref="RulePurpose.TemporaryCopy"/>.</summary>
    public static int OfTemporaryCopy(Rule rule) => rule.Priority + 1;

    /// <summary>
    /// The priority of a rule's <see cref="RulePurpose.BackupVariant"/>. It may tie with a temporary copy, as the two
    /// differ only while a port is down.
    /// </summary>
    public static int OfBackupVariant(Rule rule) => rule.Priority + VariantOffset;
}
