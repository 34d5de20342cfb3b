using NorthboundTE.Strategies.Passes.Delegation.Surveying;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Passes.Delegation.Choosing;

/// <summary>A detour that is safe now, and its footprint in each period for as long as it stays safe.</summary>
internal sealed class DetourOption(Detour detour, Footprint[] footprints, bool isInstalled)
{
    public Detour Detour { get; } = detour;

    public bool IsInstalled { get; } = isInstalled;

    public int Origin => Detour.Origin;

    public int Remote => Detour.Remote;

    public Template Template => Detour.Template;

    public bool IsWholePort => Template.Slice == Slice.Whole;

    public Footprint this[int period] => footprints[period];

    public bool IsOpenIn(int period) => period < footprints.Length;
}
