using System.Runtime.InteropServices;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>Gathers the rows of a demands file into flows, of which no two have the same key at the same time.</summary>
internal sealed class FlowList(TextFile file, Network network)
{
    private readonly List<Flow> _flows = [];
    private readonly Dictionary<Match, int> _firstWithKey = [];
    private readonly Dictionary<int, List<Flow>> _repeats = [];
    private readonly List<string> _warnings = [.. file.Notes];
    private int _toSelf;

    public FlowEnds Ends { get; } = new(network);

    public void Expect(int rows)
    {
        _flows.EnsureCapacity(rows);
        _firstWithKey.EnsureCapacity(rows);
    }

    public void Warn(string warning) => _warnings.Add($"{file.Path}: {warning}");

    public void Add(End source, End destination, double rate, Transport transport, FlowTerms terms)
    {
        if (source.Host == destination.Host)
        {
            _toSelf++;
            return;
        }

        var flow = new Flow(source.Host, destination.Host, Ends.Key(source, destination, transport), rate)
        {
            Terms = terms,
        };
        if (_firstWithKey.TryAdd(flow.Key, _flows.Count))
        {
            _flows.Add(flow);
        }
        else
        {
            var first = _firstWithKey[flow.Key];
            (CollectionsMarshal.GetValueRefOrAddDefault(_repeats, first, out _) ??= [_flows[first]]).Add(flow);
        }
    }

    /// <summary>An entry of a traffic matrix, where zero means no flow.</summary>
    public void AddEntry(End source, End destination, double rate)
    {
        if (rate > 0)
        {
            Add(source, destination, rate, default, FlowTerms.None);
        }
    }

    public Demands ToDemands()
    {
        if (_toSelf > 0)
        {
            Warn($"left out {Units.Count(_toSelf, "demand")} from a host to itself");
        }

        if (_flows.Count == 0)
        {
            Warn("lists no flows");
        }

        var flows =
            _repeats.Count == 0
                ? _flows
                :
                [
                    .. _flows.SelectMany(
                        (flow, index) => _repeats.TryGetValue(index, out var rows) ? AddUp(rows) : [flow]
                    ),
                ];
        return new Demands(flows) { Warnings = _warnings };
    }

    /// <summary>Cuts time wherever a row starts or ends. In each piece the rates add up and the strictest bounds hold.</summary>
    private static IEnumerable<Flow> AddUp(List<Flow> rows)
    {
        var waiting = new Queue<Flow>(rows.OrderBy(row => row.Terms.Start ?? 0));
        var running = new List<Flow>();
        double[] cuts =
        [
            .. rows.SelectMany(row => new[] { row.Terms.Start ?? 0, row.Terms.End ?? double.PositiveInfinity })
                .Distinct()
                .Order(),
        ];
        foreach (var (start, end) in cuts.Zip(cuts.Skip(1)))
        {
            running.RemoveAll(row => !row.Terms.RunsAt(start));
            while (waiting.TryPeek(out var next) && next.Terms.RunsAt(start))
            {
                running.Add(waiting.Dequeue());
            }

            if (running.Count > 0)
            {
                var (maxDelay, maxLoss) = (
                    running.Min(row => row.Terms.MaxDelay),
                    running.Min(row => row.Terms.MaxLoss)
                );
                var terms = new FlowTerms(
                    maxDelay,
                    maxLoss,
                    start > 0 ? start : running[0].Terms.Start,
                    double.IsFinite(end) ? end : null
                );
                yield return running[0] with
                {
                    Rate = running.Sum(row => row.Rate),
                    Terms = terms == FlowTerms.None ? FlowTerms.None : terms,
                };
            }
        }
    }
}
