using NorthboundTE.Core.Networks;

namespace NorthboundTE.Strategies.State.Backups;

/// <summary>The links that a backup sends packets over by itself. Over more than one, they carry a label.</summary>
/// <param name="HostPort">
/// If given, the last switch delivers them there, which with no links is the rule's own. Otherwise the last switch's
/// rules take over.
/// </param>
internal sealed record BackupPath(int[] Links, uint? HostPort = null)
{
    /// <summary>The number of switches that need a rule for the label.</summary>
    public int LabelledHops => Links.Length - (HostPort is null ? 1 : 0);

    public uint FirstPort(Network network) =>
        Links is [var first, ..] ? network.Links[first].From.Port : HostPort.GetValueOrDefault();

    /// <summary>Null if the path needs no label.</summary>
    public BypassHop? ToBypass(Network network)
    {
        BypassHop? rest = null;
        for (var hop = LabelledHops; hop > 0; hop--)
        {
            var arrival = network.FarEnd(Links[hop - 1]);
            var port = hop < Links.Length ? network.Links[Links[hop]].From.Port : HostPort.GetValueOrDefault();
            rest = new BypassHop(arrival.Switch, port == arrival.Port ? ReservedPort.InPort : port, rest);
        }

        return rest;
    }
}
