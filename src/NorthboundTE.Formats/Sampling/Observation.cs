using System.Net;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Sampling;

/// <summary>A flow as one observer saw it, with its rate in bit/s.</summary>
internal readonly record struct Observation(Headers Flow, double Rate)
{
    public IPAddress Source => IpBits.ToAddress(Flow.IpSrc, Flow.EthType);

    public IPAddress Destination => IpBits.ToAddress(Flow.IpDst, Flow.EthType);

    public Transport Transport
    {
        get
        {
            var protocol = (byte)Flow.Protocol;
            var hasPorts = Flow.SrcPort != 0 || Flow.DstPort != 0;
            return hasPorts ? new Transport(protocol, Flow.SrcPort, Flow.DstPort) : new Transport(protocol);
        }
    }

    /// <summary>The headers that stay the same when the flow is routed, tunnelled or tagged.</summary>
    public Headers IpFlow => Flow with { EthSrc = default, EthDst = default, Vlan = 0 };
}
