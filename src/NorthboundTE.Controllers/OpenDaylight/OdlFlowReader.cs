using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Reads OpenDaylight's rules, which come back from a switch spelt otherwise than they were written.</summary>
internal sealed class OdlFlowReader
{
    private const int DefaultPriority = 32768;

    private readonly Interner<string> _names = new();
    private readonly Interner<Treatment> _treatments = new();
    private readonly Dictionary<string, (Interner<Match> Seen, Func<JsonElement, Match> Convert)> _fields = [];

    /// <summary>The switch that a rule last gave away, by spelling its ingress port in full.</summary>
    public string? SwitchNamed { get; private set; }

    /// <summary>The member's name at the cursor, without its module's prefix.</summary>
    public string NameAt(in JsonCursor json) =>
        _names.Find(json.Bytes)
        ?? _names.Add(json.Bytes, JsonValues.LocalName(System.Text.Encoding.UTF8.GetString(json.Bytes)));

    public FlowEntry Read(ref JsonCursor json)
    {
        var (priority, cookie, match, treatment) = (DefaultPriority, 0UL, Match.Any, Treatment.Drop);
        string? id = null;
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

        var (rule, app) = (new Rule(priority, match, treatment), OdlCookies.AppOf(cookie));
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
        for (json.EnterObject(); json.NextMember(); )
        {
            var name = NameAt(json);
            if (name.EndsWith("-port-mask", StringComparison.Ordinal))
            {
                var bits = checked((ushort)json.ReadWhole());
                portMasks = name.Contains("source", StringComparison.Ordinal)
                    ? portMasks with
                    {
                        SrcPort = bits,
                    }
                    : portMasks with
                    {
                        DstPort = bits,
                    };
                continue;
            }

            var (seen, convert) = _fields.TryGetValue(name, out var field)
                ? field
                : _fields[name] = (new Interner<Match>(), ConverterOf(name));
            json.Next();
            match.Add(json.Take(seen, convert));
        }

        return match.Join(portMasks);
    }

    private Func<JsonElement, Match> ConverterOf(string name) =>
        field =>
        {
            SwitchNamed = name == "in-port" ? OdlTopology.PortAt(field)?.Switch ?? SwitchNamed : SwitchNamed;
            return OdlMatches.Read(name, field);
        };

    private RuleCounters? ReadCounters(ref JsonCursor json)
    {
        ulong bytes = ulong.MaxValue,
            packets = 0;
        var age = 0.0;
        for (json.EnterObject(); json.NextMember(); )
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
                    for (json.EnterObject(); json.NextMember(); )
                    {
                        age += (NameAt(json) == "second" ? 1 : 1e-9) * json.ReadWhole();
                    }

                    break;
                default:
                    json.SkipValue();
                    break;
            }
        }

        return OdlTopology.Counters(bytes, packets, age);
    }
}
