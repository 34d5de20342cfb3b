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
    private byte[] _reply;

    [GlobalSetup]
    public void Setup()
    {
        var input = Inputs.FatTree(8, 200_000, 4000);
        var rules = new RuleSet(input.Snapshot.Tables.Count);
        foreach (var (index, flow) in input.Demands.Flows.Index())
        {
            rules.Add(index % rules.SwitchCount, flow.Rule(Treatment.Forward((uint)(1 + (index % 7)))));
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
