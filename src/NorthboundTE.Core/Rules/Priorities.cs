namespace NorthboundTE.Core.Rules;

/// <summary>
/// Our rules beat reactive forwarding (10) and nothing else (intents and LLDP start at 100). A rule's priority also tells a later
/// run what it is for, so these numbers are a stored format. All are odd: the even one above each is left for the stand-in
/// that carries a rule's traffic while the rule itself has to be deleted and written again.
/// </summary>
public static class Priorities
{
    public const int Reactive = 10;

    /// <summary>Everything for one host.</summary>
    public const int DefaultRoute = 11;

    /// <summary>Everything for one host that arrives by one port.</summary>
    public const int PortRoute = 13;

    /// <summary>A host pair's traffic that must pass a given switch.</summary>
    public const int Waypoint = 15;

    /// <summary>A flow known by its MAC addresses alone, the widest kind.</summary>
    public const int MacPair = 17;

    /// <summary>A flow known by addresses, protocol and both ports, the narrowest kind.</summary>
    public const int FiveTuple = 27;

    public const int Highest = 99;

    /// <summary>Narrower flows outrank wider ones, and no two kinds of key tie.</summary>
    public static int OfFlow(Match key) => key.Mask switch
    {
        { SrcPort: not 0, DstPort: not 0 } => FiveTuple,
        { DstPort: not 0 } => 25,
        { SrcPort: not 0 } => 23,
        { Protocol: not 0 } => 21,
        { EthType: not 0 } => 19,
        _ => MacPair,
    };
}
