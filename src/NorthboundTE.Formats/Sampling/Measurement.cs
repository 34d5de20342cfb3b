using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Sampling;

/// <summary>The largest flows of one period of sFlow or of a capture, with their rates.</summary>
public sealed class Measurement
{
    private const int ColumnsUpToPorts = 6;

    /// <summary>A flow as each observer saw it, largest first: so the first sighting of a flow is the one to believe.</summary>
    private readonly (Headers Flow, double Rate)[] _sightings;
    private readonly int _top;

    internal Measurement(IEnumerable<(Headers Flow, double Rate)> sightings, int top) =>
        (_sightings, _top) = ([.. sightings.OrderByDescending(sighting => sighting.Rate)], top);

    public TimeSpan Period { get; init; }

    /// <summary>Well-formed sFlow datagrams.</summary>
    public long Datagrams { get; init; }

    /// <summary>Datagrams and capture records that were skipped.</summary>
    public long Malformed { get; init; }

    /// <summary>IP packets seen: sampled by a switch, or captured.</summary>
    public long Samples { get; init; }

    /// <summary>How many flows <see cref="Write"/> writes.</summary>
    public int FlowCount => Rows.Count();

    /// <summary>As <c>12 flows from 4,000 packets in 10 s (80 sFlow datagrams, 1 malformed and skipped)</c>.</summary>
    public string Summary =>
        $"{Units.Count(FlowCount, "flow")} from {Units.Count(Samples, "packet")} in {Units.Duration(Period.TotalSeconds)} "
        + $"({Units.Count(Datagrams, "sFlow datagram")}, {Units.Count(Malformed)} malformed and skipped)";

    internal IEnumerable<DemandRow> Rows =>
        _sightings
            .DistinctBy(sighting => sighting.Flow with { EthSrc = default, EthDst = default, Vlan = 0 })
            .Take(_top)
            .Select(sighting => new DemandRow(
                IpBits.ToAddress(sighting.Flow.IpSrc, sighting.Flow.EthType).ToString(),
                IpBits.ToAddress(sighting.Flow.IpDst, sighting.Flow.EthType).ToString(),
                Math.Round(sighting.Rate),
                TransportOf(sighting.Flow),
                FlowTerms.None
            ));

    /// <summary>Writes a demands file with hosts by IP address, largest flow first.</summary>
    public void Write(TextWriter writer) => DemandsCsvWriter.Write(writer, Rows, ColumnsUpToPorts);

    /// <summary>The flows between this network's hosts. Frames that a router sends or receives are its flows, whatever their IP addresses.</summary>
    public Demands ToDemands(Network network)
    {
        var hosts = new HostMatches(network);
        var found = _sightings
            .Select(sighting =>
                (sighting.Flow.IpSrc, sighting.Flow.IpDst, Flow: FlowOf(sighting.Flow, sighting.Rate, network, hosts))
            )
            .ToArray();
        var strangers = found
            .GroupBy(sighting => (sighting.IpSrc, sighting.IpDst))
            .Count(pair => pair.All(sighting => sighting.Flow is null));
        string?[] warnings =
        [
            Samples == 0 ? $"no sFlow samples arrived in {Units.Duration(Period.TotalSeconds)}" : null,
            Malformed > 0 ? $"skipped {Units.Count(Malformed, "malformed sFlow datagram")}" : null,
            strangers > 0
                ? $"left out the sampled traffic of {Units.Count(strangers, "address pair")} not between known hosts"
                : null,
        ];
        return new Demands([
            .. found.Select(sighting => sighting.Flow).OfType<Flow>().DistinctBy(flow => flow.Key).Take(_top),
        ])
        {
            Measured = true,
            Warnings = [.. warnings.OfType<string>()],
        };
    }

    /// <summary>The traffic that a controller's counters show, with these flows picked out of it, so that no byte counts twice.</summary>
    public Demands AddTo(Demands counted, Snapshot snapshot) =>
        SampledTraffic.Merge(counted, ToDemands(snapshot.Network), snapshot);

    private static Transport TransportOf(in Headers flow) =>
        (flow.SrcPort | flow.DstPort) == 0
            ? new((byte)flow.Protocol)
            : new((byte)flow.Protocol, flow.SrcPort, flow.DstPort);

    private static Flow? FlowOf(in Headers seen, double rate, Network network, HostMatches hosts)
    {
        var (from, to) = (IpBits.ToAddress(seen.IpSrc, seen.EthType), IpBits.ToAddress(seen.IpDst, seen.EthType));
        var frame = new Match(
            seen,
            new Headers
            {
                EthSrc = MacAddress.AllOnes,
                EthDst = MacAddress.AllOnes,
                Vlan = ushort.MaxValue,
            }
        );

        // Inside a tunnel the destination MAC is an ID, and some samples have no Ethernet header at all.
        if (
            (hosts.SourceOf(frame) ?? Owner(from.ToString())) is not { } source
            || (hosts.DestinationOf(frame) ?? Owner(to.ToString())) is not { } destination
            || !hosts.CanTalk(source, destination)
        )
        {
            return null;
        }

        var (protocol, srcPort, dstPort) = TransportOf(seen);
        return new Flow(
            source,
            destination,
            hosts.Key(source, destination, from, to, protocol, srcPort, dstPort),
            rate
        );

        int? Owner(string address) => network.FindHosts(address) is [var only] ? only : null;
    }
}
