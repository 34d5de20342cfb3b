using NorthboundTE.Core.Networks;

namespace NorthboundTE.Cli.Settling;

/// <summary>One direction of a cable, by ids that are the same in every read.</summary>
internal readonly record struct LinkId(PortId From, PortId To)
{
    public LinkId Reverse => new(To, From);

    public PortId[] Ends => [From, To];

    public static LinkId Of(Network network, Link link) =>
        new(PortId.Of(network, link.From), PortId.Of(network, link.To));
}
