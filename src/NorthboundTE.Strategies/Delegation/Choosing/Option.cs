using NorthboundTE.Strategies.Delegation.Covers;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>A detour that is safe now, and its footprint in each period for as long as it stays safe.</summary>
internal sealed class Option(Detour detour, Footprint[] footprints, bool installed)
{
    public Detour Detour { get; } = detour;

    public bool IsInstalled { get; } = installed;

    public bool IsWholePort => Detour.Template.Slice == Slice.Whole;

    public Footprint this[int period] => footprints[period];

    public bool IsOpenIn(int period) => period < footprints.Length;
}
