using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;

namespace NorthboundTE.Strategies.Papers.Delegation;

/// <summary>
/// The paper's baseline, with two thresholds and no forecast. A table that overflows delegates its largest ports to its
/// emptiest neighbours, and takes a port back once it would be well within its room.
/// </summary>
internal sealed class GreedyDelegation : ISolver<DelegationProblem, Schedule>
{
    /// <summary>
    /// The share of the table that must stay free when a port comes back, so that it does not go again at once.
    /// </summary>
    private const double FreeShare = 0.1;

    public Schedule Solve(DelegationProblem problem)
    {
        var allocation = new Allocation(problem, period: 0, []);
        foreach (var option in problem.Installed)
        {
            if (allocation.HasRoomFor(option))
            {
                allocation.Add(option);
            }
        }

        foreach (var option in allocation.Options.OrderBy(option => option[0].Freed).ToArray())
        {
            allocation.Remove(option);
            if (allocation.Spare(option.Origin) < FreeShare * problem.Network.Switches[option.Origin].TableSize)
            {
                allocation.Add(option);
            }
        }

        foreach (var @switch in allocation.Overfull())
        {
            DelegateLargestPorts(problem, allocation, @switch);
        }

        return allocation.Fits ? new Schedule([allocation.Options]) : Schedule.None;
    }

    private static void DelegateLargestPorts(DelegationProblem problem, Allocation allocation, int @switch)
    {
        var ports = problem
            .Options.Where(option => option.IsWholePort && option.Origin == @switch && option[0].Freed > 0)
            .ToArray();
        while (allocation.Spare(@switch) < 0)
        {
            var largest = ports
                .Where(allocation.HasRoomFor)
                .MaxBy(option => (option[0].Freed, allocation.Spare(option.Remote)));
            if (largest is null)
            {
                return;
            }

            allocation.Add(largest);
        }
    }
}
