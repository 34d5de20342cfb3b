using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification.Cuts;

namespace NorthboundTE.Formats.Views;

/// <summary>What cut cables do to a network, for scripts. Figures that were not worked out are null.</summary>
public static class CutJson
{
    public static void WriteCuts(this Utf8JsonWriter json, string name, CutFigures? cuts, Network network)
    {
        if (cuts is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        json.WriteNumber("cables", cuts.Cables);
        json.WriteNumber("survived", cuts.Survived);
        json.WriteCut("worst", cuts.Worst, network);
        json.WriteObjects("exposed", cuts.Cuts.Where(cut => cut.Fault is not null), cut =>
            WriteProperties(json, cut, network)
        );
        json.WriteEndObject();
    }

    public static void WriteCut(this Utf8JsonWriter json, string name, Cut? cut, Network network)
    {
        if (cut is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        WriteProperties(json, cut, network);
        json.WriteEndObject();
    }

    private static void WriteProperties(Utf8JsonWriter json, Cut cut, Network network)
    {
        var cable = network.Links[cut.Link];
        json.WriteStrings("cable", [network.Describe(cable.From), network.Describe(cable.To)]);
        json.WriteBoolean("bridge", cut.IsBridge);
        json.WriteString("fault", cut.Fault);
        json.WriteNumber("lostFlows", cut.LostFlows);
        json.WriteFigure("maxUtilization", cut.MaxUtilization);
        json.WriteString("busiestLink", cut.BusiestLink is { } link ? network.DescribeLink(link) : null);
    }
}
