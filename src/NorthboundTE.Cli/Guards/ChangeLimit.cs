using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Guards;

/// <summary>Enforces the max-changes setting.</summary>
internal static class ChangeLimit
{
    /// <summary>A plan that only repairs lost traffic always passes.</summary>
    /// <exception cref="RefusalException">The plan has more than <paramref name="limit"/> changes.</exception>
    public static void Check(Plan plan, int? limit)
    {
        var count = plan.ChangeCount;
        if (count > limit && !plan.RepairOnly)
        {
            throw new RefusalException(
                $"the plan has {Units.Count(count, "change")}, and the limit is {Units.Count(limit.Value)}. "
                    + $"To apply it all the same, pass --max-changes {count}"
            );
        }
    }
}
