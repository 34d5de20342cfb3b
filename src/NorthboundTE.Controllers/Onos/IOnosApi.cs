using Refit;

namespace NorthboundTE.Controllers.Onos;

/// <summary>The part of ONOS's REST API that we use. Replies are left unread, for the readers to stream.</summary>
[Headers("Accept: application/json")]
internal interface IOnosApi
{
    [Get("/onos/v1/system")]
    Task<HttpResponseMessage> GetSystem(CancellationToken cancellation);

    [Get("/onos/v1/applications/{app}")]
    Task<HttpResponseMessage> GetApplication(string app, CancellationToken cancellation);

    [Get("/onos/v1/devices")]
    Task<HttpResponseMessage> GetDevices(CancellationToken cancellation);

    [Get("/onos/v1/devices/ports")]
    Task<HttpResponseMessage> GetPorts(CancellationToken cancellation);

    [Get("/onos/v1/devices/{device}/ports")]
    Task<HttpResponseMessage> GetDevicePorts(string device, CancellationToken cancellation);

    [Get("/onos/v1/links")]
    Task<HttpResponseMessage> GetLinks(CancellationToken cancellation);

    [Get("/onos/v1/hosts")]
    Task<HttpResponseMessage> GetHosts(CancellationToken cancellation);

    [Get("/onos/v1/statistics/ports")]
    Task<HttpResponseMessage> GetPortStatistics(CancellationToken cancellation);

    [Get("/onos/v1/flows")]
    Task<HttpResponseMessage> GetFlows(CancellationToken cancellation);

    [Get("/onos/v1/flows/{device}")]
    Task<HttpResponseMessage> GetDeviceFlows(string device, CancellationToken cancellation);

    [Get("/onos/v1/flows/application/{app}")]
    Task<HttpResponseMessage> GetFlowsOf(string app, CancellationToken cancellation);

    [Post("/onos/v1/flows")]
    Task<HttpResponseMessage> PostFlows(string appId, [Body] HttpContent flows, CancellationToken cancellation);

    [Delete("/onos/v1/flows")]
    Task<HttpResponseMessage> DeleteFlows([Body] HttpContent ids, CancellationToken cancellation);
}
