namespace NorthboundTE.Strategies.State.Delegations;

/// <summary>
/// A template's packets leave their switch, the origin, by a cable, and the remote switch sends them back along it.
/// </summary>
internal readonly record struct Detour(Template Template, Cable Cable)
{
    public int Origin => Template.Switch;

    public int Remote => Cable.Far.Switch;

    /// <summary>
    /// Whether an unmarked packet that came back from this detour would be sent on the <paramref name="other"/>.
    /// </summary>
    public bool ReturnsInto(Detour other) => other.Template.Overlaps(Template with { Ingress = Cable.Near });
}
