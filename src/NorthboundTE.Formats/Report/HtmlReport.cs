using System.Security.Cryptography;
using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Replay;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>One HTML file that needs nothing else, and may load nothing else.</summary>
public static class HtmlReport
{
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(string path, Plan plan)
    {
        var summary = new PlanSummary(plan);
        Write(path, $"Plan by {summary.Method}", summary.Subject, new PlanPage(plan).Render());
    }

    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(string path, Network network, IReadOnlyList<ComparisonRow> rows)
    {
        var flows = rows.Max(row => row.Figures?.Flows) ?? 0;
        Write(path, "Strategies compared", Wording.Size(network, flows), ComparisonPage.Render(network, rows));
    }

    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(string path, ReplayResult replay)
    {
        var summary = new ReplaySummary(replay);
        Write(path, summary.Title, summary.Subject, new ReplayPage(replay, summary).Render());
    }

    private static void Write(string path, string title, string subject, Html body)
    {
        var script = Resource("report.js");
        var digest = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)));
        Html policy = $"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'";
        Html page = $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{title} - nbte</title>
            <style>{Html.Trusted(Resource("report.css"))}</style>
            </head>
            <body>
            <header><h1>{title}</h1><p>{subject}</p><span class="brand">NorthboundTE</span></header>
            <main>
            {body}
            </main>
            <script type="module">{Html.Trusted(script)}</script>
            </body>
            </html>
            """;
        Files.WriteText(path, writer => writer.WriteLine(page.ToString()));
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
