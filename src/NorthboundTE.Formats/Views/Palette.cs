namespace NorthboundTE.Formats.Views;

/// <summary>The few ANSI styles that our text uses, or none for a pipe.</summary>
internal readonly struct Palette(bool colour)
{
    public string Bold(string text) => Paint("1", text);

    public string Dim(string text) => Paint("2", text);

    public string Red(string text) => Paint("31", text);

    public string Green(string text) => Paint("32", text);

    public string Yellow(string text) => Paint("33", text);

    private string Paint(string code, string text) => colour && text.Length > 0 ? $"\e[{code}m{text}\e[0m" : text;
}
