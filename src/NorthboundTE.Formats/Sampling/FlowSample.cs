using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Sampling;

/// <summary>A sampled or captured packet.</summary>
/// <param name="Bytes">The bytes of its flow that the packet stands for.</param>
/// <param name="Observer">A hash of the place where it was seen.</param>
internal readonly record struct FlowSample(Headers Flow, double Bytes, uint Observer);
