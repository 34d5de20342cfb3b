using System.Runtime.InteropServices;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Reads ONOS's lists of rules in one pass, without ever holding the reply.</summary>
internal sealed class OnosFlowReader
{
    private readonly Dictionary<string, List<FlowEntry>> _tables = [];
    private readonly Interner<string> _names = new();
    private readonly Interner<Match> _criteria = new();
    private readonly Interner<Treatment> _treatments = new();
    private readonly List<Match> _parts = [];

    /// <summary>The entries of each device, by its id.</summary>
    public static Dictionary<string, List<FlowEntry>> Read(JsonSource reply)
    {
        var reader = new OnosFlowReader();
        reply.ReadList("flows", reader.ReadEntry);
        return reader._tables;
    }

    private void ReadEntry(ref JsonCursor json)
    {
        string? id = null,
            app = null,
            device = null,
            state = null;
        ulong? priority = null,
            bytes = null;
        ulong table = 0,
            packets = 0,
            life = 0,
            lastSeen = 0;
        var (match, treatment) = (Match.Any, Treatment.Drop);
        while (json.NextMember())
        {
            var name = json.Bytes;
            switch (name.Length)
            {
                case 2 when name.SequenceEqual("id"u8):
                    id = json.ReadText();
                    break;
                case 4 when name.SequenceEqual("life"u8):
                    json.TryReadWhole(out life);
                    break;
                case 5 when name.SequenceEqual("appId"u8):
                    app = json.ReadText(_names);
                    break;
                case 5 when name.SequenceEqual("state"u8):
                    state = json.ReadText(_names);
                    break;
                case 5 when name.SequenceEqual("bytes"u8):
                    bytes = json.TryReadWhole(out var count) ? count : null;
                    break;
                case 7 when name.SequenceEqual("packets"u8):
                    json.TryReadWhole(out packets);
                    break;
                case 7 when name.SequenceEqual("tableId"u8):
                    // A P4 table has a name or a hash, and is not the table that packets enter by.
                    table = json.TryReadWhole(out var number) ? number : int.MaxValue;
                    break;
                case 8 when name.SequenceEqual("deviceId"u8):
                    device = json.ReadText(_names);
                    break;
                case 8 when name.SequenceEqual("priority"u8):
                    priority = json.ReadWhole();
                    break;
                case 8 when name.SequenceEqual("lastSeen"u8):
                    json.TryReadWhole(out lastSeen);
                    break;
                case 8 when name.SequenceEqual("selector"u8):
                    match = ReadSelector(ref json);
                    break;
                case 9 when name.SequenceEqual("treatment"u8):
                    json.EnterObject();
                    treatment = json.Take(_treatments, OnosInstructions.Read);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }

        if (device is null || priority is not <= ushort.MaxValue)
        {
            throw new FormatException("a rule needs a \"deviceId\" and a \"priority\" from 0 to 65535");
        }

        if (state != "REMOVED")
        {
            var rule = new Rule((int)priority, match, treatment);
            var pending = state is not (null or "ADDED");
            (CollectionsMarshal.GetValueRefOrAddDefault(_tables, device, out _) ??= []).Add(
                new FlowEntry(rule, Apps.OwnerOf(app, rule))
                {
                    Id = id,
                    App = app,
                    Table = (int)Math.Min(table, int.MaxValue),
                    Pending = pending,
                    Counters =
                        bytes is null || pending
                            ? null
                            : new RuleCounters(bytes.Value, packets, life, lastSeen / 1000.0),
                }
            );
        }
    }

    private Match ReadSelector(ref JsonCursor json)
    {
        _parts.Clear();
        for (json.EnterObject(); json.NextMember(); )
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
}
