using System.Text.Json.Nodes;

namespace NorthboundTE.Sandbox.Tests.OpenDaylight;

/// <summary>Spells requests for one generation of the API.</summary>
internal sealed class Restconf(Lab lab, RestconfGeneration generation)
{
    public const string Login = "admin:admin";
    public const string OurCookie = "5639162338750758912";

    private bool IsLegacy => generation == RestconfGeneration.Legacy;

    private string Root => generation == RestconfGeneration.Rests ? "/rests" : "/restconf";

    public string Topology =>
        IsLegacy
            ? "network-topology:network-topology/topology/flow:1"
            : "network-topology:network-topology/topology=flow%3A1";

    public static SandboxOptions Serving(RestconfGeneration generation) =>
        new()
        {
            Apis = SandboxApis.OpenDaylight,
            OpenDaylight = new() { Generation = generation },
        };

    public static string FlowBody(string id, string match = """{"in-port":"1"}""", string actions = null, int table = 0)
    {
        actions ??= OutputTo("2");
        return $$"""
            {
              "flow-node-inventory:flow": [{
                "id": "{{id}}",
                "table_id": {{table}},
                "priority": 17,
                "cookie": "{{OurCookie}}",
                "match": {{match}},
                "instructions": { "instruction": [{ "order": 0, "apply-actions": { "action": [{{actions}}] } }] }
              }]
            }
            """;
    }

    public static string OutputTo(string port, int order = 0) =>
        $$$"""{"order":{{{order}}},"output-action":{"output-node-connector":"{{{port}}}"}}""";

    public string Node(int number) =>
        IsLegacy
            ? $"opendaylight-inventory:nodes/node/openflow:{number}"
            : $"opendaylight-inventory:nodes/node=openflow%3A{number}";

    public string Table(int node = 1) => Node(node) + (IsLegacy ? "/table/0" : "/flow-node-inventory:table=0");

    public string Flow(string id, int node = 1) =>
        $"{Table(node)}/flow{(IsLegacy ? '/' : '=')}{Uri.EscapeDataString(id)}";

    public Task<Answer> OperationalAsync(string path)
    {
        var url = IsLegacy ? $"{Root}/operational/{path}" : $"{Root}/data/{path}?content=nonconfig";
        return lab.SendAsync("GET", url, Login);
    }

    public Task<Answer> ConfigAsync(string path) => SendAsync("GET", IsLegacy ? path : $"{path}?content=config");

    public Task<Answer> PutAsync(string path, string body) => SendAsync("PUT", path, body);

    public Task<Answer> DeleteAsync(string path) => SendAsync("DELETE", path);

    public Task<Answer> PatchAsync(params string[] edits)
    {
        var body = $$$"""{"ietf-yang-patch:yang-patch":{"patch-id":"p","edit":[{{{string.Join(',', edits)}}}]}}""";
        return SendAsync("PATCH", Table(), body, "application/yang-patch+json");
    }

    /// <summary>Sends a request under the root that takes writes.</summary>
    public Task<Answer> SendAsync(string method, string path, string body = null, string mediaType = "application/json")
    {
        var store = IsLegacy ? "config" : "data";
        return lab.SendAsync(method, $"{Root}/{store}/{path}", Login, body, mediaType);
    }

    /// <summary>The flows in table 0 of the operational store.</summary>
    public async Task<JsonArray> FlowsAsync(int node)
    {
        var answer = await OperationalAsync(Table(node));
        return answer.Json["flow-node-inventory:table"][0]["flow"].AsArray();
    }

    /// <summary>Those of <see cref="FlowsAsync"/> that carry our cookie.</summary>
    public async Task<JsonNode[]> OursAsync(int node = 1)
    {
        var flows = await FlowsAsync(node);
        return [.. flows.Where(flow => flow.Text("cookie") == OurCookie)];
    }

    public async Task<JsonNode> OurOnlyFlowAsync(int node = 1)
    {
        var ours = await OursAsync(node);
        return ours.Single();
    }
}
