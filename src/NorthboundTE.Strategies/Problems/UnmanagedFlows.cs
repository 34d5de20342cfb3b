using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Problems;

/// <summary>The known flows that get no rules of ours, and why.</summary>
internal sealed class UnmanagedFlows
{
    private readonly HashSet<Flow> _leftToController = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<string, int> _countByReason = [];

    /// <summary>The flows that the verifier must not expect our rules to deliver.</summary>
    public IReadOnlySet<Flow> LeftToController => _leftToController;

    public IEnumerable<string> Warnings =>
        _countByReason.Select(reason => $"{reason.Value} flows are left as they are: {reason.Key}");

    public void LeaveToReactiveApp(Flow flow, string reason)
    {
        _leftToController.Add(flow);
        Count(reason);
    }

    /// <summary>Notes a flow that is dropped for its waypoint, which has a warning of its own.</summary>
    public void NoteDropped(Flow flow) => _leftToController.Add(flow);

    public void NotePartitioned() => Count("the network is partitioned, and no path joins their hosts");

    private void Count(string reason) => _countByReason[reason] = _countByReason.GetValueOrDefault(reason) + 1;
}
