using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>A row of a demands file.</summary>
internal readonly record struct DemandRow(string Src, string Dst, double Rate, Transport Transport, FlowTerms Terms);

/// <summary>Writes our demands CSV.</summary>
internal static class DemandsCsvWriter
{
    /// <summary>The columns up to <c>dst_port</c>, which are all that a measurement can fill.</summary>
    public const int MeasuredColumns = 6;

    /// <summary>The columns up to <c>max_delay</c>, which scripts can count on in written demands.</summary>
    private const int UsualColumns = 7;

    public static void Write(TextWriter writer, Demands demands, Network network)
    {
        var spellings = new Dictionary<(int Host, IPAddress? Address), string>();
        var fitsUsualColumns = demands.Flows.All(flow => flow.Terms is { MaxLoss: null, Start: null, End: null });
        Write(writer, demands.Flows.Select(RowOf), fitsUsualColumns ? UsualColumns : DemandColumn.All.Count);

        DemandRow RowOf(Flow flow)
        {
            var key = flow.Key;
            var source = key.Mask.IpSrc == 0 ? null : IpBits.ToAddress(key.Value.IpSrc, key.Value.EthType);
            var destination = key.Mask.IpDst == 0 ? null : IpBits.ToAddress(key.Value.IpDst, key.Value.EthType);
            var src = CachedSpelling(flow.Source, source);
            var dst = CachedSpelling(flow.Destination, destination);
            return new DemandRow(src, dst, flow.Rate, Transport.Of(key), flow.Terms);
        }

        string CachedSpelling(int host, IPAddress? address)
        {
            if (!spellings.TryGetValue((host, address), out var spelling))
            {
                spelling = Csv.EscapeFormula(Spelling(network, host, address));
                spellings.Add((host, address), spelling);
            }

            return spelling;
        }
    }

    public static void Write(TextWriter writer, IEnumerable<DemandRow> rows, int columnCount)
    {
        using var csv = Csv.Write(writer);
        csv.WriteRow(DemandColumn.All.Take(columnCount).Select(column => column.Name).ToArray());
        foreach (var (src, dst, rate, transport, terms) in rows)
        {
            ReadOnlySpan<string> cells =
            [
                src,
                dst,
                Number(rate),
                transport.Protocol is { } protocol ? ProtocolNames.Of(protocol) : "",
                Number(transport.SrcPort),
                Number(transport.DstPort),
                Number(terms.MaxDelay * TimeSpan.MicrosecondsPerSecond, "us"),
                Number(terms.MaxLoss * 100, "%"),
                Number(terms.Start, "s"),
                Number(terms.End, "s"),
            ];
            csv.WriteRow(cells[..columnCount]);
        }
    }

    /// <summary>The address that keeps the flow's key, unless other hosts have it too.</summary>
    private static string Spelling(Network network, int host, IPAddress? address)
    {
        var name = network.Hosts[host].Name;
        var mac = network.Hosts[host].Mac.ToString();
        string[] choices = address is null ? [mac] : [address.ToString(), name, mac];
        return choices.FirstOrDefault(choice => network.FindHosts(choice) is [var only] && only == host, name);
    }

    private static string Number(double? value, string unit = "") =>
        value is { } number ? Numbers.Write(number) + unit : "";
}
