namespace NorthboundTE.Strategies;

/// <summary>Parts of notes and warnings that must agree with a count.</summary>
internal static class Phrases
{
    /// <summary>As <c>1 more link is</c> or <c>3 more links are</c>.</summary>
    public static string Count(int count, string one, string several) => $"{count} {(count == 1 ? one : several)}";

    /// <summary>As <c>host h1</c> or <c>3 hosts, such as h1,</c>.</summary>
    public static string Some(int count, string noun, string example) =>
        count == 1 ? $"{noun} {example}" : $"{count} {noun}s, such as {example},";
}
