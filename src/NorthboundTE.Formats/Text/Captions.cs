namespace NorthboundTE.Formats.Text;

/// <summary>
/// The words round a file's data, such as its title and comments, which may state the unit of its rates.
/// </summary>
internal static class Captions
{
    /// <summary>The lines above the one with this number.</summary>
    public static IEnumerable<Line> Above(TextFile file, int lineNumber) =>
        Line.In(file).TakeWhile(line => line.Number < lineNumber);

    /// <summary>The unit that these captions or the file's comments state. Null if they state none.</summary>
    /// <param name="note">Is told of a unit that only a comment states, as a comment may be about anything.</param>
    /// <exception cref="Core.InputException">The unit is unknown, or two differ.</exception>
    public static RateUnit? UnitOf(TextFile file, IEnumerable<Line> captions, Action<string> note)
    {
        if (OnlyUnitIn(captions) is { } captioned)
        {
            return captioned.Unit;
        }

        if (OnlyUnitIn(Line.CommentsIn(file)) is not { } commented)
        {
            return null;
        }

        if (commented.Unit != RateUnit.Bits)
        {
            note($"read bare rates as {Names.Quote(commented.Name)}, as the comment on line {commented.Line} says");
        }

        return commented.Unit;
    }

    private static Statement? OnlyUnitIn(IEnumerable<Line> lines)
    {
        Statement? first = null;
        foreach (var line in lines)
        {
            foreach (var name in RateUnit.StatedIn(line.Text))
            {
                var statement = new Statement(line.LocateErrors(() => RateUnit.Parse(name)), name, line.Number);
                first ??= statement;
                if (statement.Unit != first.Unit)
                {
                    throw line.Error(
                        $"the unit {Names.Quote(name)} differs from {Names.Quote(first.Name)} on line {first.Line}; "
                            + "state one, or give each rate its unit"
                    );
                }
            }
        }

        return first;
    }

    private sealed record Statement(RateUnit Unit, string Name, int Line);
}
