using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>
/// Reads a table's rates. A bare one is in the unit that the file states, else the user's, else bit/s.
/// </summary>
internal sealed class RateReader(FlowList flows, RateUnit? stated, DecimalMark mark)
{
    private readonly RateUnit? _unit = flows.ChooseUnit(stated);

    /// <summary>
    /// Whether the text is a number without a unit. Zero is the same in any unit, and does not count.
    /// </summary>
    public static bool IsBare(ReadOnlySpan<char> rate) =>
        rate is [.., >= '0' and <= '9'] && rate.ContainsAnyInRange('1', '9');

    /// <param name="unitOfRow">The unit that the rate's own row states.</param>
    public double Read(ReadOnlySpan<char> rate, RateUnit? unitOfRow = null)
    {
        var unit = unitOfRow ?? _unit;
        flows.CountRate(hasUnit: unit is not null || rate is not [.., >= '0' and <= '9']);
        return (unit ?? RateUnit.Bits).Read(rate, mark);
    }
}
