using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>A row of a demands file.</summary>
internal readonly record struct DemandRow(string Src, string Dst, double Rate, Transport Transport, FlowTerms Terms);

internal static class DemandsCsvWriter
{
    /// <summary>The columns up to <c>max_delay</c>, which are always written so that scripts can count on them.</summary>
    public const int UsualColumns = 7;

    public static void Write(TextWriter writer, Demands demands, Network network)
    {
        var spellings = new Dictionary<(int, IPAddress?), string>();
        var rows = demands.Flows.Select(flow => new DemandRow(
            Spell(flow.Source, flow.Key, flow.Key.Mask.IpSrc, flow.Key.Value.IpSrc),
            Spell(flow.Destination, flow.Key, flow.Key.Mask.IpDst, flow.Key.Value.IpDst),
            flow.Rate,
            Transport.Of(flow.Key),
            flow.Terms
        ));
        var plain = demands.Flows.All(flow => flow.Terms is { MaxLoss: null, Start: null, End: null });
        Write(writer, rows, plain ? UsualColumns : DemandColumn.All.Count);

        string Spell(int host, Match key, UInt128 mask, UInt128 bits)
        {
            var address = mask == 0 ? null : IpBits.ToAddress(bits, key.Value.EthType);
            return spellings.TryGetValue((host, address), out var known)
                ? known
                : spellings[(host, address)] = Spelling(network, host, address);
        }
    }

    public static void Write(TextWriter writer, IEnumerable<DemandRow> rows, int columns)
    {
        using var csv = Csv.Write(writer);
        csv.Row(DemandColumn.All.Take(columns).Select(column => column.Name).ToArray());
        foreach (var (src, dst, rate, (protocol, srcPort, dstPort), terms) in rows)
        {
            ReadOnlySpan<string> cells =
            [
                src,
                dst,
                Number(rate),
                protocol is null ? "" : ProtocolNames.Of(protocol.Value),
                Number(srcPort),
                Number(dstPort),
                Number(terms.MaxDelay * 1e6, "us"),
                Number(terms.MaxLoss * 100, "%"),
                Number(terms.Start, "s"),
                Number(terms.End, "s"),
            ];
            csv.Row(cells[..columns]);
        }
    }

    /// <summary>The address that keeps the flow's key, unless other hosts have it too.</summary>
    private static string Spelling(Network network, int host, IPAddress? address)
    {
        string?[] choices =
        [
            address?.ToString(),
            address is null ? null : network.Hosts[host].Name,
            network.Hosts[host].Mac.ToString(),
        ];
        return Csv.Inert(
            choices.FirstOrDefault(name => name is not null && network.FindHosts(name) is [var only] && only == host)
                ?? network.Hosts[host].Name
        );
    }

    private static string Number(double? value, string unit = "") =>
        value is { } number ? Numbers.Write(number) + unit : "";
}
