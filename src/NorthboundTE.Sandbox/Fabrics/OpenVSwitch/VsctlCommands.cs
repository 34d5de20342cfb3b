using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>The <c>ovs-vsctl</c> commands that configure bridges, each as a list of arguments.</summary>
internal static class VsctlCommands
{
    /// <summary>The bytes of each packet in an sFlow sample, enough to reach the transport ports.</summary>
    private const int SampledHeaderBytes = 128;

    public static IEnumerable<string[]> Initialize()
    {
        yield return ["init"];

        // With no cached flows, a rule takes effect the moment it is confirmed, and its counters are never behind.
        yield return ["set", "Open_vSwitch", ".", "other_config:flow-limit=0", "other_config:vlan-limit=2"];
    }

    public static IEnumerable<string[]> AddBridge(int @switch, ulong datapath)
    {
        var bridge = PortNames.Bridge(@switch);
        string[] settings = ["datapath_type=netdev", "fail_mode=secure", "protocols=OpenFlow13"];

        yield return ["add-br", bridge];
        yield return ["set", "Bridge", bridge, .. settings, $"other_config:datapath-id={datapath:x16}"];
    }

    public static IEnumerable<string[]> LimitTable(int @switch, int size)
    {
        var table = $"@table{@switch}";

        yield return [$"--id={table}", "create", "Flow_Table", $"flow_limit={size}", "overflow_policy=refuse"];
        yield return ["set", "Bridge", PortNames.Bridge(@switch), $"flow_tables:0={table}"];
    }

    public static IEnumerable<string[]> AddPort(SwitchPort port)
    {
        yield return ["add-port", PortNames.Bridge(port.Switch), PortNames.Name(port)];
        yield return ["set", "Interface", PortNames.Name(port), $"ofport_request={port.Port}"];
    }

    public static string[] DeletePort(SwitchPort port) => ["del-port", PortNames.Name(port)];

    public static IEnumerable<string[]> EnableSFlow(int switchCount, IPEndPoint collector, int oneIn)
    {
        string[] sampling = [$"sampling={oneIn}", $"header={SampledHeaderBytes}", "polling=0"];
        yield return ["--id=@sflow", "create", "sFlow", $"targets=\"{collector}\"", .. sampling];

        for (var @switch = 0; @switch < switchCount; @switch++)
        {
            yield return ["set", "Bridge", PortNames.Bridge(@switch), "sflow=@sflow"];
        }
    }
}
