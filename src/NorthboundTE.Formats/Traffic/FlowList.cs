using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>Gathers the rows of a demands file into flows, of which no two have one key at one time.</summary>
/// <param name="unit">The bit/s that the user says a bare 1 stands for.</param>
internal sealed class FlowList(TextFile file, Network network, double? unit)
{
    /// <summary>The default of min-gain: below this share of a link, no traffic is ever worth moving.</summary>
    private const double NoticeableLoad = 0.01;

    private readonly List<Flow> _rows = [];

    /// <summary>The hash of each row's key, taken while the key is in the processor's cache.</summary>
    private readonly List<int> _keyHashes = [];

    private readonly List<string> _warnings = [.. file.Notes];
    private int _demandsToSelf;
    private bool _hasRatesWithUnit;
    private bool _hasRatesWithoutUnit;

    public FlowEnds Ends { get; } = new(network);

    /// <summary>When the traffic was measured, as the file spells it.</summary>
    public string? Time { get; set; }

    /// <summary>The unit of bare rates: the one that the file states, else the user's. Null if neither says.</summary>
    public RateUnit? ChooseUnit(RateUnit? stated) => stated ?? (unit is { } given ? new RateUnit(given) : null);

    /// <summary>Notes whether anything gave a rate's unit. A file in which nothing ever does may be misread.</summary>
    public void CountRate(bool hasUnit)
    {
        _hasRatesWithUnit |= hasUnit;
        _hasRatesWithoutUnit |= !hasUnit;
    }

    public void EnsureCapacity(int rowCount)
    {
        _rows.EnsureCapacity(rowCount);
        _keyHashes.EnsureCapacity(rowCount);
    }

    public void Warn(string warning) => _warnings.Add($"{file.Path}: {warning}");

    public void WarnOfIgnoredColumns(IEnumerable<string> headings)
    {
        var quoted = headings.Select(heading => Names.Quote(heading)).ToList();
        if (quoted.Count > 0)
        {
            Warn($"ignored the columns {string.Join(", ", quoted)}");
        }
    }

    public void Add(FlowEnd source, FlowEnd destination, double rate, Transport transport, FlowTerms terms)
    {
        if (source.Host == destination.Host)
        {
            _demandsToSelf++;
            return;
        }

        var key = Ends.Key(source, destination, transport);
        _rows.Add(new Flow(source.Host, destination.Host, key, rate) { Terms = terms });
        _keyHashes.Add(key.GetHashCode());
    }

    /// <summary>Adds an entry of a traffic matrix, where zero means no flow.</summary>
    public void AddEntry(FlowEnd source, FlowEnd destination, double rate)
    {
        if (rate > 0)
        {
            Add(source, destination, rate, transport: default, FlowTerms.None);
        }
    }

    public Demands ToDemands()
    {
        if (_demandsToSelf > 0)
        {
            Warn($"left out {Units.Count(_demandsToSelf, "demand")} from a host to itself");
        }

        if (_rows.Count == 0)
        {
            Warn("lists no flows");
        }

        var flows = WithRepeatedRowsAddedUp();
        if (_hasRatesWithoutUnit && !_hasRatesWithUnit)
        {
            WarnIfUnnoticeable(flows);
        }

        return new Demands(flows) { Warnings = _warnings };
    }

    /// <summary>Cuts time wherever one of a key's rows starts or ends, and gives a flow for each interval.</summary>
    private static IEnumerable<Flow> AddUp(List<Flow> rows)
    {
        var startsAndEnds = rows.SelectMany(row => new[] { StartOf(row), row.Terms.End ?? double.PositiveInfinity });
        var cuts = startsAndEnds.Distinct().Order().ToArray();
        var waiting = new Queue<Flow>(rows.OrderBy(StartOf));
        var running = new List<Flow>();
        foreach (var (start, end) in cuts.Zip(cuts.Skip(1)))
        {
            running.RemoveAll(row => !row.Terms.RunsAt(start));
            while (waiting.TryPeek(out var next) && next.Terms.RunsAt(start))
            {
                running.Add(waiting.Dequeue());
            }

            if (running.Count > 0)
            {
                yield return Sum(running, start, end);
            }
        }
    }

    private static double StartOf(Flow row) => row.Terms.Start ?? 0;

    /// <summary>One flow for rows that run at the same time: the rates add up, and the strictest bounds hold.</summary>
    private static Flow Sum(List<Flow> running, double start, double end)
    {
        var first = running[0];
        var terms = new FlowTerms(
            MaxDelay: running.Min(row => row.Terms.MaxDelay),
            MaxLoss: running.Min(row => row.Terms.MaxLoss),
            Start: start > 0 ? start : first.Terms.Start,
            End: double.IsFinite(end) ? end : null
        );
        return first with
        {
            Rate = running.Sum(row => row.Rate),
            Terms = terms == FlowTerms.None ? FlowTerms.None : terms,
        };
    }

    /// <summary>Rates that were meant in Mbit/s are next to nothing in bit/s.</summary>
    private void WarnIfUnnoticeable(List<Flow> flows)
    {
        if (flows.Count == 0 || network.Links.Count == 0)
        {
            return;
        }

        var sentOrReceived = new double[network.Switches.Count];
        foreach (var flow in flows)
        {
            sentOrReceived[network.SwitchOf(flow.Source)] += flow.Rate;
            sentOrReceived[network.SwitchOf(flow.Destination)] += flow.Rate;
        }

        var busiest = sentOrReceived.Max();
        if (busiest < NoticeableLoad * network.Links.Min(link => link.Capacity))
        {
            Warn(
                $"its rates have no unit, and in bit/s they load no link noticeably ({Units.Rate(busiest)} at the "
                    + "busiest switch); if they are in another unit, set 'demands-unit' (--demands-unit Mbps)"
            );
        }
    }

    /// <summary>The flows of a key that has several rows take the place of its first.</summary>
    private List<Flow> WithRepeatedRowsAddedUp()
    {
        var repeated = RepeatedKeys();
        if (repeated.Count == 0)
        {
            return _rows;
        }

        var flows = new List<Flow>(_rows.Count);
        foreach (var row in _rows)
        {
            if (!repeated.TryGetValue(row.Key, out var rows))
            {
                flows.Add(row);
            }
            else if (ReferenceEquals(row, rows[0]))
            {
                flows.AddRange(AddUp(rows));
            }
        }

        return flows;
    }

    /// <summary>The rows of each key that has several.</summary>
    private Dictionary<Match, List<Flow>> RepeatedKeys()
    {
        var sharedHashes = SharedHashes();
        var suspects = _rows.Where((_, index) => sharedHashes.Contains(_keyHashes[index]));
        var repeated = suspects.GroupBy(row => row.Key).Where(rows => rows.Count() > 1);
        return repeated.ToDictionary(rows => rows.Key, rows => rows.ToList());
    }

    // Sorting a million hashes takes a fraction of the time and memory that a dictionary of their keys would.
    private HashSet<int> SharedHashes()
    {
        var sorted = _keyHashes.ToArray();
        Array.Sort(sorted);

        var shared = new HashSet<int>();
        for (var index = 1; index < sorted.Length; index++)
        {
            if (sorted[index] == sorted[index - 1])
            {
                shared.Add(sorted[index]);
            }
        }

        return shared;
    }
}
