using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Staging;

/// <summary>One priority and match on one switch, followed through an update.</summary>
internal sealed class Slot(int @switch, FlowEntry? now, FlowEntry? desired)
{
    public int Switch { get; } = @switch;

    /// <summary>Any of the entries that it holds on the way: they all have the same key.</summary>
    public FlowEntry Sample { get; } = desired ?? now ?? throw new ArgumentNullException(nameof(now));

    public FlowEntry? Desired { get; } = desired;

    /// <summary>What it holds after the stages so far.</summary>
    public FlowEntry? Now { get; set; } = now;

    /// <summary>What it should hold next: <see cref="Desired"/>, except on a detour.</summary>
    public FlowEntry? Target { get; set; } = desired;

    public Candidacy Candidacy { get; set; }

    public bool IsDue => !ReferenceEquals(Now, Target);

    public bool NeedsRoom => Now is null && Target is not null;

    public Rule Rule => Sample.Rule;
}

/// <summary>A slot's standing in the stage being put together.</summary>
internal enum Candidacy
{
    Out,
    In,

    /// <summary>Put off because it is unsafe after another change of this stage. Alone, it may be safe.</summary>
    Conflicting,
}
