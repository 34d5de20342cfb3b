namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>
/// The paper's baseline, with two thresholds and no forecast. A table that overflows delegates its largest ports to its emptiest
/// neighbours, and takes a port back once it would be comfortably within its room.
/// </summary>
internal static class GreedySolver
{
    /// <summary>The share of the table that must stay free when a port comes back.</summary>
    private const double Comfort = 0.1;

    public static Schedule Choose(Outlook outlook)
    {
        var allocation = new Allocation(outlook, 0, []);
        foreach (var option in outlook.Installed.Where(allocation.HasRoomFor))
        {
            allocation.Add(option);
        }

        foreach (var option in allocation.Options.OrderBy(option => option[0].Freed).ToArray())
        {
            var origin = option.Detour.Origin;
            allocation.Remove(option);
            if (allocation.Spare(origin) < Comfort * outlook.Network.Switches[origin].TableSize)
            {
                allocation.Add(option);
            }
        }

        foreach (var at in allocation.Overfull())
        {
            var ports = outlook
                .Options.Where(option => option.IsWholePort && option.Detour.Origin == at && option[0].Freed > 0)
                .ToArray();
            while (
                allocation.Spare(at) < 0
                && ports
                    .Where(allocation.HasRoomFor)
                    .MaxBy(option => (option[0].Freed, allocation.Spare(option.Detour.Remote)))
                    is { } largest
            )
            {
                allocation.Add(largest);
            }
        }

        return allocation.Fits ? new Schedule([allocation.Options]) : Schedule.None;
    }
}
