using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.State;

/// <summary>
/// The table entries that we take on each switch, and the load on each link. Whoever asks whether something fits asks a
/// ledger.
/// </summary>
internal sealed class Ledger
{
    /// <summary>A link exactly at its capacity must not count as overloaded for a rounding error.</summary>
    private const double CapacityTolerance = 1e-9;

    private readonly Problem _problem;
    private readonly int[] _room;
    private readonly int[] _entries;
    private readonly double[] _capacity;

    /// <summary>No entries, and only the background load.</summary>
    public Ledger(Problem problem)
        : this(problem, [.. problem.Room], new int[problem.Room.Count], [.. problem.Background]) { }

    private Ledger(Problem problem, int[] room, int[] entries, double[] load)
    {
        _problem = problem;
        _room = room;
        _entries = entries;
        _capacity = problem.Graph.Capacity;
        Load = load;
    }

    /// <summary>Our entries on each switch.</summary>
    public IReadOnlyList<int> Entries => _entries;

    /// <summary>
    /// The bit/s on each link, background included. It is an array for the inner loops; only the ledger writes to it.
    /// </summary>
    public double[] Load { get; }

    public int TotalEntries => _entries.Sum();

    /// <summary>The number of entries that the tables have no room for.</summary>
    public int Overflow
    {
        get
        {
            var overflow = 0;
            for (var @switch = 0; @switch < _entries.Length; @switch++)
            {
                overflow += OverflowOn(@switch);
            }

            return overflow;
        }
    }

    public bool Fits => Overflow == 0;

    /// <summary>The utilisation of the busiest link; 1 is full.</summary>
    public double PeakUtilization => _problem.Graph.PeakUtilization(Load);

    /// <summary>The <see cref="Fill"/> of the fullest table that holds entries of ours.</summary>
    public double PeakFill =>
        _problem.Graph.Switches.Where(@switch => _entries[@switch] > 0).Select(Fill).DefaultIfEmpty().Max();

    /// <summary>The entries that a set of rules takes.</summary>
    public static Ledger Of(Problem problem, RuleSet rules)
    {
        var ledger = new Ledger(problem);
        for (var @switch = 0; @switch < rules.SwitchCount; @switch++)
        {
            ledger.AddEntries(@switch, rules[@switch].Count);
        }

        return ledger;
    }

    public Ledger Copy() => new(_problem, _room, [.. _entries], [.. Load]);

    public int EntriesOn(int @switch) => _entries[@switch];

    /// <summary>The entries left on a switch; negative if it overflows.</summary>
    public int Spare(int @switch) => _room[@switch] - _entries[@switch];

    public int OverflowOn(int @switch) => Math.Max(0, -Spare(@switch));

    /// <summary>The switches that overflow, the worst first.</summary>
    public int[] Overfull() => [.. _problem.Graph.Switches.Where(@switch => Spare(@switch) < 0).OrderBy(Spare)];

    /// <summary>The share of a switch's table that is taken, by anyone.</summary>
    public double Fill(int @switch) => FillWith(@switch, _entries[@switch]);

    /// <summary>The share of a switch's table that would be taken if we had so many entries there.</summary>
    public double FillWith(int @switch, int entries) =>
        1 - ((double)(_room[@switch] - entries) / _problem.Network.Switches[@switch].TableSize);

    public double Utilization(int link) => Load[link] / _capacity[link];

    /// <summary>The bit/s that a link can still take up to a utilisation; negative above it.</summary>
    public double Headroom(int link, double ceiling = 1) => (ceiling * _capacity[link]) - Load[link];

    /// <summary>Whether a link stays within its capacity with so many bit/s more.</summary>
    public bool HasBandwidth(int link, double rate = 0) =>
        Load[link] + rate <= _capacity[link] * (1 + CapacityTolerance);

    public bool HasBandwidth(int[] path, double rate = 0)
    {
        foreach (var link in path)
        {
            if (!HasBandwidth(link, rate))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A negative count gives entries back.</summary>
    public void AddEntries(int @switch, int count) => _entries[@switch] += count;

    /// <summary>Books a count for each switch, or gives it back with a sign of -1.</summary>
    public void AddEntries(int[] counts, int sign)
    {
        for (var @switch = 0; @switch < counts.Length; @switch++)
        {
            _entries[@switch] += sign * counts[@switch];
        }
    }

    /// <summary>A negative rate takes load off.</summary>
    public void AddLoad(int link, double rate) => Load[link] += rate;

    public void AddLoad(int[] path, double rate)
    {
        foreach (var link in path)
        {
            Load[link] += rate;
        }
    }
}
