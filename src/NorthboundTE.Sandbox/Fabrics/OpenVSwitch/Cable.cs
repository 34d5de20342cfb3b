using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>A veth pair between two switches. The links in its two directions give equal cables.</summary>
internal readonly record struct Cable(SwitchPort A, SwitchPort B)
{
    public SwitchPort[] Ends => [A, B];

    public static Cable Of(Link link)
    {
        var from = link.From;
        var to = link.To;
        var ascends = from.Switch == to.Switch ? from.Port < to.Port : from.Switch < to.Switch;
        return ascends ? new Cable(from, to) : new Cable(to, from);
    }

    public bool IsUpIn(Network network) => network.LinkAt(A) >= 0 || network.LinkAt(B) >= 0;
}
