using NorthboundTE.Core.Networks;

namespace NorthboundTE.Strategies.Delegation.Detours;

/// <summary>One delegation: a template's packets leave their switch, the origin, by a cable, and the remote switch sends them back along it.</summary>
internal readonly record struct Detour(Template Template, Cable Cable)
{
    public int Origin => Template.Switch;

    public int Remote => Cable.Far.Switch;

    /// <summary>Whether an unmarked packet that came back from this detour would be sent on the <paramref name="other"/>.</summary>
    public bool ReturnsInto(Detour other) => other.Template.Overlaps(Template with { Ingress = Cable.Near });
}

/// <summary>The two links between a switch and a neighbour, by index, and their ends.</summary>
internal readonly record struct Cable(int Out, int Back, SwitchPort Near, SwitchPort Far)
{
    /// <summary>The cable on a port, if it works both ways.</summary>
    public static Cable? At(Network network, SwitchPort near) =>
        network.LinkAt(near) is >= 0 and var link
        && network.Links[link].To is var far
        && network.LinkAt(far) is >= 0 and var back
        && network.Links[back].To == near
        && far.Switch != near.Switch
            ? new Cable(link, back, near, far)
            : null;
}
