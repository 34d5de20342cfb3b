namespace NorthboundTE.Strategies.Replay;

/// <summary>The first few distinct warnings of a replay, each with the interval that first gave it.</summary>
internal sealed class ReplayWarnings(IEnumerable<string> ofNetwork)
{
    /// <summary>A warning that quotes a figure or a file differs in each of thousands of intervals.</summary>
    private const int MostListed = 10;

    private readonly HashSet<string> _seen = [.. ofNetwork];
    private readonly List<string> _listed = [];
    private int _unlisted;

    public void Add(string interval, IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            var isNew = _seen.Add(warning);
            if (isNew && _listed.Count < MostListed)
            {
                _listed.Add($"at {interval}: {warning}");
            }
            else if (isNew)
            {
                _unlisted++;
            }
        }
    }

    public List<string> ToList()
    {
        List<string> warnings = [.. ofNetwork, .. _listed];
        if (_unlisted > 0)
        {
            warnings.Add($"and {_unlisted} more like these");
        }

        return warnings;
    }
}
