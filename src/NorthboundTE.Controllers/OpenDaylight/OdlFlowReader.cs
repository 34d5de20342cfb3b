using System.Text;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Reads OpenDaylight's rules, which come back from a switch spelt otherwise than they were written.</summary>
internal sealed class OdlFlowReader
{
    /// <summary>OpenFlow's priority for a rule that states none.</summary>
    private const int DefaultPriority = 32768;

    private const double SecondsPerNanosecond = 1e-9;

    private readonly Interner<string> _names = new();
    private readonly Interner<Treatment> _treatments = new();
    private readonly Dictionary<string, MatchField> _fields = [];

    /// <summary>The switch that a rule last named in its ingress port. It holds for a first reply only.</summary>
    public string? SwitchNamed { get; private set; }

    /// <summary>The member's name at the cursor, without its module's prefix.</summary>
    public string NameAt(in JsonCursor json)
    {
        if (_names.Find(json.Bytes) is { } known)
        {
            return known;
        }

        var name = Encoding.UTF8.GetString(json.Bytes);
        return _names.Add(json.Bytes, ModulePrefixes.LocalName(name));
    }

    /// <summary>From a member's name, reads its list of rules.</summary>
    public void ReadList(ref JsonCursor json, List<FlowEntry> into)
    {
        json.EnterList();
        while (json.NextItem())
        {
            into.Add(ReadFlow(ref json));
        }
    }

    private FlowEntry ReadFlow(ref JsonCursor json)
    {
        string? id = null;
        var priority = DefaultPriority;
        var cookie = 0UL;
        var match = Match.Any;
        var treatment = Treatment.Drop;
        RuleCounters? counters = null;
        while (json.NextMember())
        {
            switch (NameAt(json))
            {
                case "id":
                    id = json.ReadText();
                    break;
                case "priority":
                    priority = checked((ushort)json.ReadWhole());
                    break;
                case "cookie":
                    cookie = json.ReadWhole();
                    break;
                case "match":
                    match = ReadMatch(ref json);
                    break;
                case "instructions":
                    json.EnterObject();
                    treatment = json.Take(_treatments, OdlActions.Read);
                    break;
                case "flow-statistics":
                    counters = ReadCounters(ref json);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }

        var rule = new Rule(priority, match, treatment);
        var app = OdlCookies.AppOf(cookie);
        return new FlowEntry(rule, Apps.OwnerOf(app, rule))
        {
            Id = id,
            App = app,
            Counters = counters,
        };
    }

    private Match ReadMatch(ref JsonCursor json)
    {
        var match = default(MatchParts);
        var portMasks = ~default(Headers);
        json.EnterObject();
        while (json.NextMember())
        {
            var name = NameAt(json);
            if (!name.EndsWith("-port-mask", StringComparison.Ordinal))
            {
                match.Add(ReadField(ref json, name));
            }
            else if (name.Contains("source", StringComparison.Ordinal))
            {
                portMasks = portMasks with { SrcPort = checked((ushort)json.ReadWhole()) };
            }
            else
            {
                portMasks = portMasks with { DstPort = checked((ushort)json.ReadWhole()) };
            }
        }

        return match.Join(portMasks);
    }

    private Match ReadField(ref JsonCursor json, string name)
    {
        if (!_fields.TryGetValue(name, out var field))
        {
            field = CreateField(name);
            _fields[name] = field;
        }

        json.Next();
        var isEthernetMatch = name == "ethernet-match" && json.Token == JsonTokenType.StartObject;
        return isEthernetMatch ? ReadEthernetMatch(ref json) : json.Take(field.Seen, field.Convert);
    }

    /// <summary>Field by field, since a MAC address repeats far more often than a pair of them does.</summary>
    private Match ReadEthernetMatch(ref JsonCursor json)
    {
        var parts = default(MatchParts);
        while (json.NextMember())
        {
            parts.Add(ReadField(ref json, NameAt(json)));
        }

        return parts.Join();
    }

    private MatchField CreateField(string name) => new(new Interner<Match>(), value => ConvertField(name, value));

    private Match ConvertField(string name, JsonElement value)
    {
        if (name == "in-port" && OdlConverter.ToPortId(value.Text()) is { } port)
        {
            SwitchNamed = port.Switch;
        }

        return OdlMatches.Read(name, value);
    }

    private RuleCounters? ReadCounters(ref JsonCursor json)
    {
        ulong? bytes = null;
        var packets = 0UL;
        var age = 0.0;
        json.EnterObject();
        while (json.NextMember())
        {
            switch (NameAt(json))
            {
                case "byte-count":
                    bytes = json.ReadWhole();
                    break;
                case "packet-count":
                    packets = json.ReadWhole();
                    break;
                case "duration":
                    age = ReadSeconds(ref json);
                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }

        return OdlConverter.ToCounters(bytes, packets, age);
    }

    private double ReadSeconds(ref JsonCursor json)
    {
        var seconds = 0.0;
        json.EnterObject();
        while (json.NextMember())
        {
            var unit = NameAt(json) == "second" ? 1 : SecondsPerNanosecond;
            seconds += unit * json.ReadWhole();
        }

        return seconds;
    }

    /// <summary>The same bytes mean another match under another name, so each field remembers its own.</summary>
    private sealed record MatchField(Interner<Match> Seen, Func<JsonElement, Match> Convert);
}
