using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Report;

/// <summary>
/// Markup made from an interpolated string. The value in each hole is escaped unless it is markup itself, so names
/// stay text.
/// </summary>
[InterpolatedStringHandler]
internal readonly struct Html(int literalLength, int formattedCount)
{
    /// <summary>Most holes hold a number or a short name.</summary>
    private const int UsualHoleLength = 8;

    private readonly StringBuilder _markup = new(literalLength + (UsualHoleLength * formattedCount));

    public static Html Empty => new(0, 0);

    /// <summary>Makes markup of an interpolated string where the context would make a string of it.</summary>
    public static Html Of(Html markup) => markup;

    /// <summary>For our own style sheet and script, and for JSON that is already escaped.</summary>
    public static Html Trusted(string markup)
    {
        var html = new Html(markup.Length, 0);
        html.AppendLiteral(markup);
        return html;
    }

    public void AppendLiteral(string markup) => _markup.Append(markup);

    public void AppendFormatted(string? text) => _markup.Append(WebUtility.HtmlEncode(Names.Printable(text ?? "")));

    public void AppendFormatted(double number) => _markup.Append(number.ToString("0.##", CultureInfo.InvariantCulture));

    public void AppendFormatted(Html markup) => _markup.Append(markup._markup);

    public void AppendFormatted(IEnumerable<Html> pieces)
    {
        foreach (var piece in pieces)
        {
            AppendFormatted(piece);
        }
    }

    public override string ToString() => _markup.ToString();
}
