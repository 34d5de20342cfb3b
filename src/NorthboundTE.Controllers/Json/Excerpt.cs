namespace NorthboundTE.Controllers.Json;

internal static class Excerpt
{
    /// <summary>Enough to recognise a value, and short enough to leave room for the rest of the message.</summary>
    private const int DefaultLength = 60;

    /// <summary>Outside text, made fit for one line of a message: quoted, short, with no control characters.</summary>
    public static string Of(string text, int length = DefaultLength)
    {
        var letters = text.Take(length).Select(letter => char.IsControl(letter) ? ' ' : letter);
        var start = string.Concat(letters);
        return text.Length > length ? $"'{start}...'" : $"'{start}'";
    }
}
