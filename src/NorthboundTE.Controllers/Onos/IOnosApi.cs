using NorthboundTE.Controllers.Onos.Wire;
using Refit;

namespace NorthboundTE.Controllers.Onos;

/// <summary>
/// The part of ONOS's REST API that we use. Lists of rules are left unread, for <see cref="OnosFlowReader"/> to stream,
/// and so are the downloads, which are saved byte for byte.
/// </summary>
[Headers("Accept: application/json")]
internal interface IOnosApi
{
    private const string Devices = "/onos/v1/devices";
    private const string Ports = Devices + "/ports";
    private const string DevicePorts = Devices + "/{device}/ports";
    private const string Links = "/onos/v1/links";
    private const string Hosts = "/onos/v1/hosts";
    private const string PortStatistics = "/onos/v1/statistics/ports";
    private const string Flows = "/onos/v1/flows";
    private const string Groups = "/onos/v1/groups";

    [Get("/onos/v1/system")]
    Task<OnosSystem> GetSystem(CancellationToken cancellation);

    [Get("/onos/v1/applications/{app}")]
    Task<OnosApplication> GetApplication(string app, CancellationToken cancellation);

    [Get(Devices)]
    Task<OnosDeviceList> GetDevices(CancellationToken cancellation);

    [Get(Ports)]
    Task<OnosPortList> GetPorts(CancellationToken cancellation);

    [Get(DevicePorts)]
    Task<OnosPortList> GetDevicePorts(string device, CancellationToken cancellation);

    [Get(DevicePorts)]
    Task<OnosVerbatimPortList> GetDevicePortsVerbatim(string device, CancellationToken cancellation);

    [Get(Links)]
    Task<OnosLinkList> GetLinks(CancellationToken cancellation);

    [Get(Hosts)]
    Task<OnosHostList> GetHosts(CancellationToken cancellation);

    [Get(PortStatistics)]
    Task<OnosStatisticsList> GetPortStatistics(CancellationToken cancellation);

    [Get(Flows)]
    Task<HttpResponseMessage> GetFlows(CancellationToken cancellation);

    [Get(Flows + "/{device}")]
    Task<HttpResponseMessage> GetDeviceFlows(string device, CancellationToken cancellation);

    [Get(Flows + "/application/{app}")]
    Task<HttpResponseMessage> GetFlowsOf(string app, CancellationToken cancellation);

    [Post(Flows)]
    Task<HttpResponseMessage> PostFlows(string appId, [Body] OnosFlowBatch flows, CancellationToken cancellation);

    [Delete(Flows)]
    Task<HttpResponseMessage> DeleteFlows([Body] OnosFlowIdBatch ids, CancellationToken cancellation);

    [Get(Groups)]
    Task<OnosGroupList> GetGroups(CancellationToken cancellation);

    [Post(Groups + "/{device}")]
    Task<HttpResponseMessage> PostGroup(string device, [Body] OnosNewGroup group, CancellationToken cancellation);

    [Delete(Groups + "/{device}/{cookie}")]
    Task<HttpResponseMessage> DeleteGroup(string device, string cookie, CancellationToken cancellation);

    [Get(Groups)]
    Task<HttpResponseMessage> DownloadGroups(CancellationToken cancellation);

    [Get(Devices)]
    Task<HttpResponseMessage> DownloadDevices(CancellationToken cancellation);

    [Get(Ports)]
    Task<HttpResponseMessage> DownloadPorts(CancellationToken cancellation);

    [Get(Links)]
    Task<HttpResponseMessage> DownloadLinks(CancellationToken cancellation);

    [Get(Hosts)]
    Task<HttpResponseMessage> DownloadHosts(CancellationToken cancellation);

    [Get(PortStatistics)]
    Task<HttpResponseMessage> DownloadPortStatistics(CancellationToken cancellation);
}
