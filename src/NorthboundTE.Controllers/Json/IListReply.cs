namespace NorthboundTE.Controllers.Json;

/// <summary>A wire record whose one member is a list. A reply without that member is some other reply.</summary>
internal interface IListReply;
