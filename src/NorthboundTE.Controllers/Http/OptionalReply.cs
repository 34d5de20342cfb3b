using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>A reply that we can do without, or why it did not come.</summary>
internal sealed record OptionalReply<T>(T? Value, InputException? Failure);
