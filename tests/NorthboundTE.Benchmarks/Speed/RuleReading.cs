using System.Text.Json;
using BenchmarkDotNet.Attributes;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Onos;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>ONOS's reply for 200,000 five-tuple rules, streamed into our model, beside merely parsing it.</summary>
[MemoryDiagnoser]
public class RuleReading
{
    private const int Rules = 200_000;

    /// <summary>The rules take turns among this many output ports, so that their actions differ.</summary>
    private const int OutputPorts = 7;

    private byte[] _reply;

    [GlobalSetup]
    public void Setup()
    {
        var input = Inputs.FatTree(k: 8, Rules, Inputs.UsualTableSize);
        var rules = new RuleSet(input.Snapshot.Tables.Count);
        foreach (var (index, flow) in input.Demands.Flows.Index())
        {
            var @switch = index % rules.SwitchCount;
            var port = (uint)(1 + (index % OutputPorts));
            rules.Add(@switch, flow.Rule(Treatment.Forward(port)));
        }

        var folder = Directory.CreateTempSubdirectory("nbte-reading-");
        SnapshotFolder.Write(folder.FullName, input.Snapshot.With(rules));
        _reply = File.ReadAllBytes(Path.Combine(folder.FullName, "flows.json"));
        folder.Delete(recursive: true);
    }

    [Benchmark(Baseline = true)]
    public int Parse()
    {
        using var document = JsonDocument.Parse(_reply);
        return document.RootElement.GetProperty("flows").GetArrayLength();
    }

    [Benchmark]
    public int Read()
    {
        using var reply = new JsonSource("flows", new MemoryStream(_reply));
        return OnosFlowReader.Read(reply).Count;
    }
}
