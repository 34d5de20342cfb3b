using NorthboundTE.Core.Plans;
using NorthboundTE.Strategies.Passes.Balancing;

namespace NorthboundTE.Strategies.State;

/// <summary>What the passes have learnt about a problem, beside the state that they give it.</summary>
internal sealed class Findings(Workload workload)
{
    private LoadBound? _loadBound;

    /// <summary>A floor under the busiest link, which every search that has link prices may raise.</summary>
    public LoadBound LoadBound => _loadBound ??= new LoadBound(workload);

    /// <summary>Null if no pass has worked on the <see cref="LoadBound"/>.</summary>
    public double? ProvenLoadBound => _loadBound?.Value;

    /// <inheritdoc cref="Plan.TableBound"/>
    public double? TableBound { get; set; }

    /// <summary>The flows that the passes would have counted, had there been room.</summary>
    public CountingShortfall? Uncounted { get; set; }

    /// <summary>
    /// A run that resumes from this state might still change it, as when the busiest link is far above its bound.
    /// </summary>
    public bool MayImprove { get; set; }

    /// <summary>Whether the <see cref="Warnings"/> name the flows that miss a bound.</summary>
    public bool NamesMissedBounds { get; set; }

    public List<Core.Plans.Tunnel> Tunnels { get; } = [];

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];
}
