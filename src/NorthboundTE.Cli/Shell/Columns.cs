using NorthboundTE.Formats.Text;
using Spectre.Console;

namespace NorthboundTE.Cli.Shell;

/// <summary>Rows of text in aligned columns. They never wrap, so that each row is a line for grep.</summary>
internal static class Columns
{
    /// <param name="headings">A heading that starts with <c>&gt;</c> aligns its column to the right.</param>
    public static void PrintColumns(this Terminal terminal, string[] headings, IEnumerable<string[]> rows)
    {
        var text = Render(BuildGrid(headings, rows), terminal.Colour);
        terminal.Print(writer =>
        {
            foreach (var line in text.TrimEnd().Split('\n'))
            {
                writer.WriteLine(line.TrimEnd());
            }
        });
    }

    private static Grid BuildGrid(string[] headings, IEnumerable<string[]> rows)
    {
        var grid = new Grid();
        foreach (var heading in headings)
        {
            var alignment = heading.StartsWith('>') ? Justify.Right : Justify.Left;
            grid.AddColumn(new GridColumn { NoWrap = true, Alignment = alignment });
        }

        var bold = new Style(decoration: Decoration.Bold);
        grid.AddRow([.. headings.Select(heading => new Text(heading.TrimStart('>'), bold))]);
        foreach (var row in rows)
        {
            grid.AddRow([.. row.Select(cell => new Text(Names.Printable(cell)))]);
        }

        return grid;
    }

    private static string Render(Grid grid, bool colour)
    {
        using var text = new StringWriter();
        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = colour ? AnsiSupport.Yes : AnsiSupport.No,
            Enrichment = new() { UseDefaultEnrichers = false },
        };
        var console = AnsiConsole.Create(settings);
        console.Profile.Width = short.MaxValue;
        console.Write(grid);
        return text.ToString();
    }
}
