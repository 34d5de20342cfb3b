namespace NorthboundTE.Formats.Text;

/// <summary>How a file is known to write fractions. It matters only for numbers such as 1,500 and 1.500.</summary>
internal enum DecimalMark
{
    /// <summary>Nothing suggests a decimal comma: 1.500 is a fraction, and 1,500 is ambiguous.</summary>
    Usual,

    /// <summary>Both 1.500 and 1,500 are ambiguous.</summary>
    Unknown,

    Point,

    Comma,
}
