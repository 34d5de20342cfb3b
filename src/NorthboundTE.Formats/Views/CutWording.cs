using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>Puts what one cut does into an operator's words. The results are safe to print.</summary>
public static class CutWording
{
    /// <summary>As <c>With west/1 - east/2 cut, every flow survives.</c></summary>
    public static string Outcome(Cut cut, Network network) =>
        Names.Printable($"With {Wording.Cable(network, cut.Link)} cut, {FateOfFlows(cut)}.");

    /// <summary>As <c>The busiest link is then west/2 -> south/1, at 80%.</c></summary>
    public static string Load(Cut cut, Network network)
    {
        if (cut is not { BusiestLink: { } link, MaxUtilization: > 0 })
        {
            return "No link then has any known load.";
        }

        var name = Names.Printable(network.DescribeLink(link));
        return $"The busiest link is then {name}, at {Units.Percent(cut.MaxUtilization)}.";
    }

    private static string FateOfFlows(Cut cut) =>
        cut switch
        {
            { Fault: null, IsBridge: true } => "traffic across it has no other way and stops, but none loops",
            { Fault: null } => "every flow survives",
            { LostFlows: > 1 } => $"{Units.Count(cut.LostFlows)} known flows do not survive; first, {cut.Fault}",
            _ => cut.Fault,
        };
}
