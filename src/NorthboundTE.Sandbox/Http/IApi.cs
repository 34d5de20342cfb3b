namespace NorthboundTE.Sandbox.Http;

/// <summary>One controller's REST interface.</summary>
internal interface IApi
{
    /// <summary>Null when the path is not under this API's root.</summary>
    Reply? Serve(ApiRequest request);
}
