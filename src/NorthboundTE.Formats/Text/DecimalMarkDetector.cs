namespace NorthboundTE.Formats.Text;

/// <summary>Works out a table's decimal mark from those of its values that can be read in only one way.</summary>
internal sealed class DecimalMarkDetector(char separator)
{
    private readonly HashSet<DecimalMark> _proven = [];

    public DecimalMark Mark =>
        _proven.Count switch
        {
            1 => _proven.Single(),

            // Spreadsheets separate cells by semicolons where they write decimal commas.
            0 when separator != ';' => DecimalMark.Usual,
            _ => DecimalMark.Unknown,
        };

    /// <param name="value">A number, with or without a unit.</param>
    public void Observe(ReadOnlySpan<char> value)
    {
        var number = Quantity.Split(value, out _);
        if (Numbers.MarkProvenBy(number) is { } mark)
        {
            _proven.Add(mark);
        }
    }
}
