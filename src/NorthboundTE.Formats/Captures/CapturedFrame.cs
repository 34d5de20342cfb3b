using NorthboundTE.Formats.Sampling;

namespace NorthboundTE.Formats.Captures;

/// <summary>One frame of a capture file.</summary>
/// <param name="Time">In seconds; null if the file gives none.</param>
/// <param name="Length">The frame's length on the wire.</param>
/// <param name="Bytes">The frame's first bytes, which the next frame overwrites.</param>
internal readonly record struct CapturedFrame(
    LinkType Link,
    uint Interface,
    double? Time,
    uint Length,
    ArraySegment<byte> Bytes
);
