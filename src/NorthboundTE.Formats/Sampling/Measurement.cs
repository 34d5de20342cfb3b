using System.Net;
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
    private static readonly Headers LinkLayerMask = new()
    {
        EthSrc = MacAddress.AllOnes,
        EthDst = MacAddress.AllOnes,
        Vlan = ushort.MaxValue,
    };

    /// <summary>Largest first, so the first observation of each flow is the one that counts.</summary>
    private readonly Observation[] _observations;

    private readonly int _top;

    internal Measurement(IEnumerable<Observation> observations, int top)
    {
        _observations = [.. observations.OrderByDescending(observation => observation.Rate)];
        _top = top;
    }

    public TimeSpan Period { get; init; }

    /// <summary>Well-formed sFlow datagrams.</summary>
    public long Datagrams { get; init; }

    /// <summary>Datagrams and capture records that were skipped.</summary>
    public long Malformed { get; init; }

    /// <summary>IP packets seen: sampled by a switch, or captured.</summary>
    public long Samples { get; init; }

    /// <summary>Captured NetFlow and IPFIX datagrams, which are not read.</summary>
    public long FlowExports { get; init; }

    /// <summary>Captured frames in which no IP packet was found.</summary>
    public long OtherFrames { get; init; }

    /// <summary>How many flows <see cref="Write"/> writes.</summary>
    public int FlowCount => Rows.Count();

    /// <summary>As <c>12 flows from 4,000 packets in 10 s (80 sFlow datagrams, 1 malformed and skipped)</c>.</summary>
    public string Summary =>
        $"{Units.Count(FlowCount, "flow")} from {Units.Count(Samples, "packet")} "
        + $"in {Units.Duration(Period.TotalSeconds)} "
        + $"({Units.Count(Datagrams, "sFlow datagram")}, {Units.Count(Malformed)} malformed and skipped)"
        + string.Concat(Omissions().Select(omission => $"; left out {omission}"));

    internal IEnumerable<DemandRow> Rows =>
        _observations.DistinctBy(observation => observation.IpFlow).Take(_top).Select(RowOf);

    /// <summary>Writes a demands file with hosts by IP address, largest flow first.</summary>
    public void Write(TextWriter writer) => DemandsCsvWriter.Write(writer, Rows, DemandsCsvWriter.MeasuredColumns);

    /// <summary>
    /// The flows between this network's hosts. Frames that a router sends or receives are its flows, whatever their
    /// IP addresses.
    /// </summary>
    public Demands ToDemands(Network network)
    {
        var hosts = new HostMatches(network);
        var flows = new List<Flow>();
        var seenPairs = new HashSet<(UInt128 Source, UInt128 Destination)>();
        var knownPairs = new HashSet<(UInt128 Source, UInt128 Destination)>();
        foreach (var observation in _observations)
        {
            var addressPair = (observation.Flow.IpSrc, observation.Flow.IpDst);
            seenPairs.Add(addressPair);
            if (FlowOf(observation, network, hosts) is { } flow)
            {
                knownPairs.Add(addressPair);
                flows.Add(flow);
            }
        }

        var largest = flows.DistinctBy(flow => flow.Key).Take(_top);
        var unknownPairs = seenPairs.Count - knownPairs.Count;
        return new Demands([.. largest]) { Measured = true, Warnings = [.. Warnings(unknownPairs)] };
    }

    /// <summary>The traffic that the counters show, with these flows taken out, so that no byte counts twice.</summary>
    public Demands AddTo(Demands counted, Snapshot snapshot) =>
        SampledTraffic.Merge(counted, ToDemands(snapshot.Network), snapshot);

    private static DemandRow RowOf(Observation observation) =>
        new(
            observation.Source.ToString(),
            observation.Destination.ToString(),
            Math.Round(observation.Rate),
            observation.Transport,
            FlowTerms.None
        );

    /// <summary>Null unless the flow runs between two known hosts.</summary>
    private static Flow? FlowOf(in Observation observation, Network network, HostMatches hosts)
    {
        var frame = new Match(observation.Flow, LinkLayerMask);
        var from = observation.Source;
        var to = observation.Destination;

        // Inside a tunnel the destination MAC is an ID, and some samples have no Ethernet header at all.
        if ((hosts.SourceOf(frame) ?? OnlyHostWith(from, network)) is not { } source)
        {
            return null;
        }

        if ((hosts.DestinationOf(frame) ?? OnlyHostWith(to, network)) is not { } destination)
        {
            return null;
        }

        if (!hosts.CanTalk(source, destination))
        {
            return null;
        }

        var (protocol, srcPort, dstPort) = observation.Transport;
        var key = hosts.Key(source, destination, from, to, protocol, srcPort, dstPort);
        return new Flow(source, destination, key, observation.Rate);
    }

    private static int? OnlyHostWith(IPAddress address, Network network) =>
        network.FindHosts(address.ToString()) is [var only] ? only : null;

    private IEnumerable<string> Omissions()
    {
        if (FlowExports > 0)
        {
            yield return $"{Units.Count(FlowExports, "NetFlow or IPFIX datagram")}, as only sFlow is read";
        }

        if (OtherFrames > 0)
        {
            yield return $"{Units.Count(OtherFrames, "frame")} without a readable IP packet";
        }
    }

    private IEnumerable<string> Warnings(int unknownPairs)
    {
        if (Samples == 0)
        {
            yield return $"no sFlow samples arrived in {Units.Duration(Period.TotalSeconds)}";
        }

        if (Malformed > 0)
        {
            yield return $"skipped {Units.Count(Malformed, "malformed sFlow datagram")}";
        }

        if (unknownPairs > 0)
        {
            var pairs = Units.Count(unknownPairs, "address pair");
            yield return $"left out the sampled traffic of {pairs} not between known hosts";
        }
    }
}
