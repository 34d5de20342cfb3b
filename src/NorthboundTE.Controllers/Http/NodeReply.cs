namespace NorthboundTE.Controllers.Http;

/// <summary>A successful reply whose body is still to be read. <paramref name="Request"/> is for messages.</summary>
internal sealed record NodeReply(string Request, HttpResponseMessage Message) : IDisposable
{
    public void Dispose() => Message.Dispose();
}
