namespace NorthboundTE.Controllers.Json;

internal static class Excerpt
{
    /// <summary>Someone else's text, made fit for one line of a message: quoted, short and without control characters.</summary>
    public static string Of(string text, int length = 60)
    {
        var plain = string.Concat(text.Take(length).Select(letter => char.IsControl(letter) ? ' ' : letter));
        return text.Length > length ? $"'{plain}...'" : $"'{plain}'";
    }
}
