namespace NorthboundTE.Cli.Shell;

/// <summary>
/// The warnings of reading that the operator has not seen yet. They usually come with the result. If there is to be
/// none, they come before the error, which they often explain.
/// </summary>
internal sealed class UnreportedWarnings
{
    private readonly List<string> _waiting = [];
    private readonly HashSet<string> _reported = [];

    public void Add(params IEnumerable<string> warnings)
    {
        var unknown = warnings.Except(_waiting).ToArray();
        _waiting.AddRange(unknown);
    }

    public void MarkReported(IEnumerable<string> warnings) => _reported.UnionWith(warnings);

    public string[] Take()
    {
        string[] warnings = [.. _waiting.Except(_reported)];
        MarkReported(warnings);
        return warnings;
    }
}
