using System.Runtime.InteropServices;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Reads ONOS's lists of rules in one pass, without ever holding the reply.</summary>
internal sealed class OnosFlowReader
{
    /// <summary>Stands for a P4 table, which has a name or a hash, and is not the one that packets enter by.</summary>
    private const int UnnumberedTable = int.MaxValue;

    private const double MillisecondsPerSecond = 1000;

    private readonly Interner<string> _names = new();
    private readonly Interner<Match> _criteria = new();
    private readonly Interner<Treatment> _treatments = new();
    private readonly List<Match> _parts = [];
    private Dictionary<string, List<FlowEntry>> _tables = [];

    /// <summary>The entries of each device, by its id.</summary>
    public static Dictionary<string, List<FlowEntry>> Read(JsonSource reply) => new OnosFlowReader().ReadNext(reply);

    /// <summary>As <see cref="Read"/>, but reusing the criteria and treatments of earlier replies.</summary>
    public Dictionary<string, List<FlowEntry>> ReadNext(JsonSource reply)
    {
        reply.Read(ReadReply);
        var tables = _tables;
        _tables = [];
        return tables;
    }

    private static FlowEntry ToEntry(in ListedFlow flow, int priority)
    {
        var rule = new Rule(priority, flow.Match, flow.Treatment);
        var isPending = flow.State is not (null or "ADDED");
        RuleCounters? counters = null;
        if (flow.Bytes is { } bytes && !isPending)
        {
            counters = new RuleCounters(bytes, flow.Packets, flow.Life, flow.LastSeen / MillisecondsPerSecond);
        }

        return new FlowEntry(rule, Apps.OwnerOf(flow.AppId, rule))
        {
            Id = flow.Id,
            App = flow.AppId,
            Table = (int)Math.Min(flow.TableId, UnnumberedTable),
            Pending = isPending,
            Counters = counters,
        };
    }

    private void ReadReply(ref JsonCursor json)
    {
        var hasList = false;
        while (json.NextMember())
        {
            if (!json.Bytes.SequenceEqual("flows"u8))
            {
                json.SkipValue();
                continue;
            }

            hasList = true;
            json.EnterList();
            while (json.NextItem())
            {
                ReadFlow(ref json);
            }
        }

        if (!hasList)
        {
            throw new FormatException("expected a list named \"flows\"");
        }
    }

    private void ReadFlow(ref JsonCursor json)
    {
        var flow = new ListedFlow();
        while (json.NextMember())
        {
            ReadMember(ref json, ref flow);
        }

        if (flow.DeviceId is null || flow.Priority is not <= ushort.MaxValue)
        {
            throw new FormatException("a rule needs a \"deviceId\" and a \"priority\" from 0 to 65535");
        }

        if (flow.State == "REMOVED")
        {
            return;
        }

        ref var table = ref CollectionsMarshal.GetValueRefOrAddDefault(_tables, flow.DeviceId, out _);
        table ??= [];
        table.Add(ToEntry(flow, (int)flow.Priority));
    }

    private void ReadMember(ref JsonCursor json, ref ListedFlow flow)
    {
        // The length picks the few names to compare with.
        var name = json.Bytes;
        switch (name.Length)
        {
            case 2 when name.SequenceEqual("id"u8):
                flow.Id = json.ReadText();
                break;
            case 4 when name.SequenceEqual("life"u8):
                flow.Life = json.ReadWholeOrNull() ?? 0;
                break;
            case 5 when name.SequenceEqual("appId"u8):
                flow.AppId = json.ReadText(_names);
                break;
            case 5 when name.SequenceEqual("state"u8):
                flow.State = json.ReadText(_names);
                break;
            case 5 when name.SequenceEqual("bytes"u8):
                flow.Bytes = json.ReadWholeOrNull();
                break;
            case 7 when name.SequenceEqual("packets"u8):
                flow.Packets = json.ReadWholeOrNull() ?? 0;
                break;
            case 7 when name.SequenceEqual("tableId"u8):
                flow.TableId = json.ReadWholeOrNull() ?? UnnumberedTable;
                break;
            case 8 when name.SequenceEqual("deviceId"u8):
                flow.DeviceId = json.ReadText(_names);
                break;
            case 8 when name.SequenceEqual("priority"u8):
                flow.Priority = json.ReadWhole();
                break;
            case 8 when name.SequenceEqual("lastSeen"u8):
                flow.LastSeen = json.ReadWholeOrNull() ?? 0;
                break;
            case 8 when name.SequenceEqual("selector"u8):
                flow.Match = ReadSelector(ref json);
                break;
            case 9 when name.SequenceEqual("treatment"u8):
                json.EnterObject();
                flow.Treatment = json.Take(_treatments, OnosInstructions.Read);
                break;
            default:
                json.SkipValue();
                break;
        }
    }

    private Match ReadSelector(ref JsonCursor json)
    {
        _parts.Clear();
        json.EnterObject();
        while (json.NextMember())
        {
            if (json.Bytes.SequenceEqual("criteria"u8))
            {
                json.TakeEach(_criteria, OnosCriteria.Read, _parts);
            }
            else
            {
                json.SkipValue();
            }
        }

        var match = default(MatchParts);
        foreach (var part in _parts)
        {
            match.Add(part);
        }

        return match.Join();
    }

    /// <summary>The members of one rule, which come in any order. A struct, as a reply may list millions.</summary>
    private struct ListedFlow()
    {
        public string? Id { get; set; }
        public string? AppId { get; set; }
        public string? DeviceId { get; set; }
        public string? State { get; set; }
        public ulong TableId { get; set; }
        public ulong? Priority { get; set; }
        public ulong? Bytes { get; set; }
        public ulong Packets { get; set; }
        public ulong Life { get; set; }
        public ulong LastSeen { get; set; }
        public Match Match { get; set; } = Match.Any;
        public Treatment Treatment { get; set; } = Treatment.Drop;
    }
}
