using System.Text.RegularExpressions;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>A cell of the header row: the column it names, if any, and the unit it gives to bare numbers.</summary>
internal sealed record Heading(string Text, DemandColumn? Column, string Unit = "");

/// <summary>The header row of a demands CSV, found below any title or blank rows that a spreadsheet added.</summary>
internal sealed partial record DemandsHeader(Line Line, char Separator, Heading[] Headings)
{
    /// <summary>More rows than any title takes, and few enough that a file with no header is soon told.</summary>
    private const int RowsSearched = 50;

    /// <summary>A line of this many characters is data, such as a row of a large matrix.</summary>
    private const int TooLongForHeader = 10_000;

    /// <summary>A title may hold one column's name by chance.</summary>
    private const int FewestKnownColumns = 2;

    /// <summary>The headings that name no column of ours.</summary>
    public IEnumerable<string> Ignored =>
        from heading in Headings
        where heading is { Column: null, Text.Length: > 0 } && !NamesUnitColumn(heading.Text)
        select heading.Text;

    /// <summary>The position of a column that gives the unit of each row's rate, or -1.</summary>
    public int UnitColumn => Array.FindIndex(Headings, heading => NamesUnitColumn(heading.Text));

    private IEnumerable<Heading> Known => Headings.Where(heading => heading.Column is not null);

    /// <summary>Null if the file has no such row.</summary>
    public static DemandsHeader? Find(TextFile file)
    {
        var candidates =
            from line in Line.In(file).Take(RowsSearched)
            where line.Text.Length < TooLongForHeader
            from separator in Csv.Separators
            where line.Text.Contains(separator, StringComparison.Ordinal)
            select Parse(line, separator);
        var header = candidates.FirstOrDefault(candidate => candidate.Known.Count() >= FewestKnownColumns);
        if (header is null)
        {
            return null;
        }

        header.RefuseRepeatedColumns();
        header.RefuseMisspeltColumns();
        header.RefuseMissingColumns();
        return header;
    }

    public static bool NamesUnitColumn(string heading) =>
        Names.Fold(heading) is "unit" or "units" or "rateunit" or "bandwidthunit" or "demandunit";

    /// <summary>The column's position, or -1.</summary>
    public int IndexOf(DemandColumn column) => Array.FindIndex(Headings, heading => heading.Column == column);

    private static DemandsHeader Parse(Line line, char separator)
    {
        var cells = Csv.Cells(line, separator);
        return new DemandsHeader(line, separator, Array.ConvertAll(cells, ParseHeading));
    }

    private static Heading ParseHeading(string text)
    {
        if (DemandColumn.Named(text) is { } withoutUnit)
        {
            return new Heading(text, withoutUnit);
        }

        if (RateHeading(text) is { } rate)
        {
            return rate;
        }

        var parts = WithUnit().Match(Names.Narrow(text));
        var column = DemandColumn.Named(parts.Groups["name"].Value);
        var unit = parts.Groups["unit"].Value.Trim();
        var isUnderstood = column?.Quantity is { } quantity && quantity.HasUnit(unit);
        return isUnderstood ? new Heading(text, column, unit) : new Heading(text, Column: null);
    }

    /// <summary>A rate's unit has many spellings: <c>rate/Mbps</c>, <c>Rate in megabits per second</c>.</summary>
    private static Heading? RateHeading(string text)
    {
        var narrow = Names.Narrow(text);
        if (RateUnit.StatedIn(narrow).ToArray() is not [var unit] || !RateUnit.IsUnit(unit))
        {
            return null;
        }

        var name = narrow.Replace(unit, "", StringComparison.Ordinal).Replace(" in ", "", StringComparison.Ordinal);
        var isRate = DemandColumn.Named(string.Concat(name.Where(char.IsLetterOrDigit))) == DemandColumn.Rate;
        return isRate ? new Heading(text, DemandColumn.Rate, unit) : null;
    }

    private bool Lacks(DemandColumn column) => IndexOf(column) < 0;

    private void RefuseRepeatedColumns()
    {
        foreach (var sameColumn in Known.GroupBy(heading => heading.Column!))
        {
            if (sameColumn.Count() > 1)
            {
                var headings = string.Join(" and ", sameColumn.Select(heading => Names.Quote(heading.Text)));
                throw Line.Error($"{headings} are both the column '{sameColumn.Key.Name}'");
            }
        }
    }

    /// <summary>Further columns are welcome, but a misspelt port or bound would silently change the plan.</summary>
    private void RefuseMisspeltColumns()
    {
        var guarded = DemandColumn.All.Except([DemandColumn.Start, DemandColumn.End]);
        var absent = guarded.Where(Lacks).Select(column => column.Name).ToArray();
        foreach (var text in Ignored)
        {
            var nameBeforeUnit = Names.Fold(WithUnit().Match(text).Groups["name"].Value);
            if (absent.Any(name => Names.Fold(name) == nameBeforeUnit))
            {
                throw Line.Error($"the unit in the heading {Names.Quote(text)} is not understood");
            }

            var suggestion = Names.Suggestion(text, absent);
            if (suggestion.Length > 0)
            {
                throw Line.Error($"unknown column {Names.Quote(text)}{suggestion}");
            }
        }
    }

    private void RefuseMissingColumns()
    {
        if (DemandColumn.Required.FirstOrDefault(Lacks) is { } missing)
        {
            throw Line.Error($"the column '{missing.Name}' is missing; the header needs src, dst and rate");
        }
    }

    // rate (Mbps), rate [Mbit/s], max_delay_ms
    [GeneratedRegex(@"^(?<name>[^(\[]+)[(\[](?<unit>[^)\]]+)[)\]]$|^(?<name>.+)[_ ](?<unit>[^_ ]+)$")]
    private static partial Regex WithUnit();
}
