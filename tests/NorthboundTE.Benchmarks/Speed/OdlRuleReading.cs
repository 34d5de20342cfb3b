using System.Text.Json;
using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.OpenDaylight;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>
/// OpenDaylight's inventory with the rules of <see cref="RuleReading"/>, streamed into our model, beside merely parsing
/// it. Each rule has the members that Calcium lists.
/// </summary>
[MemoryDiagnoser]
public class OdlRuleReading
{
    private const int Rules = 200_000;

    /// <summary>The rules take turns among this many output ports, so that their actions differ.</summary>
    private const int OutputPorts = 7;

    private const int PacketBytes = 1000;
    private const string Root = "opendaylight-inventory:nodes";

    private byte[] _reply;

    [GlobalSetup]
    public void Setup()
    {
        var input = Inputs.FatTree(k: 8, Rules, Inputs.UsualTableSize);
        var switchCount = input.Snapshot.Tables.Count;
        var tables = input.Demands.Flows.Index().GroupBy(item => item.Index % switchCount, SpellFlow);
        var nodes = tables.Select(table => SpellNode(table.Key, table));
        var inventory = new JsonObject { [Root] = new JsonObject { ["node"] = new JsonArray([.. nodes]) } };
        _reply = JsonSerializer.SerializeToUtf8Bytes(inventory);

        if (Read() != Rules)
        {
            throw new InvalidOperationException("The reader passed over some of the rules.");
        }
    }

    [Benchmark(Baseline = true)]
    public int Parse()
    {
        using var document = JsonDocument.Parse(_reply);
        return document.RootElement.GetProperty(Root).GetProperty("node").GetArrayLength();
    }

    [Benchmark]
    public int Read()
    {
        using var reply = new JsonSource("inventory", new MemoryStream(_reply));
        return OdlInventoryReader.Read(reply).Nodes.Sum(node => node.Entries.Count);
    }

    private static JsonObject SpellNode(int @switch, IEnumerable<JsonNode> flows)
    {
        var table = new JsonObject { ["id"] = 0, ["flow"] = new JsonArray([.. flows]) };
        return new() { ["id"] = $"openflow:{@switch + 1}", ["flow-node-inventory:table"] = new JsonArray(table) };
    }

    private static JsonNode SpellFlow((int Index, Flow Flow) item)
    {
        var (index, flow) = item;
        var rule = flow.Rule(Treatment.Forward((uint)(1 + (index % OutputPorts))));
        var written = OdlConverter.ToWire($"nbte-{rule.Priority}-{index:x24}", name: "", rule).Flow[0];
        var listed = JsonNode.Parse(OdlJson.Format.Write(written)).AsObject();
        listed.Remove("flow-name");
        listed["cookie_mask"] = "0";
        listed["flags"] = "";
        listed["opendaylight-flow-statistics:flow-statistics"] = new JsonObject
        {
            ["packet-count"] = $"{index}",
            ["byte-count"] = $"{index * PacketBytes}",
            ["duration"] = new JsonObject { ["second"] = 13, ["nanosecond"] = 408_000_000 },
        };
        return listed;
    }
}
