using NorthboundTE.Formats.Text;
using Spectre.Console;

namespace NorthboundTE.Cli.Shell;

/// <summary>Rows of text in aligned columns. They never wrap, so that each row is a line for grep.</summary>
internal static class Columns
{
    /// <param name="headings">One that starts with <c>&gt;</c> is aligned to the right.</param>
    public static void PrintColumns(this Terminal terminal, string[] headings, IEnumerable<string[]> rows) =>
        terminal.Print(writer =>
        {
            var grid = new Grid();
            foreach (var heading in headings)
            {
                grid.AddColumn(
                    new GridColumn { NoWrap = true, Alignment = heading.StartsWith('>') ? Justify.Right : Justify.Left }
                );
            }

            grid.AddRow([
                .. headings.Select(heading => new Text(heading.TrimStart('>'), new Style(decoration: Decoration.Bold))),
            ]);
            foreach (var row in rows)
            {
                grid.AddRow([.. row.Select(cell => new Text(Names.Printable(cell)))]);
            }

            using var drawn = new StringWriter();
            var console = AnsiConsole.Create(
                new()
                {
                    Out = new AnsiConsoleOutput(drawn),
                    Ansi = terminal.Colour ? AnsiSupport.Yes : AnsiSupport.No,
                    Enrichment = new() { UseDefaultEnrichers = false },
                }
            );
            console.Profile.Width = short.MaxValue;
            console.Write(grid);
            foreach (var line in drawn.ToString().TrimEnd().Split('\n'))
            {
                writer.WriteLine(line.TrimEnd());
            }
        });
}
