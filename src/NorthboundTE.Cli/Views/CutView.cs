using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Views;

/// <summary>Shows what cutting one cable would do to the traffic under the installed rules.</summary>
internal sealed class CutView(Network network, Cut cut)
{
    public bool IsSound => cut.Fault is null;

    public void WriteText(TextWriter writer)
    {
        writer.WriteLine(CutWording.Outcome(cut, network));
        writer.WriteLine(CutWording.Load(cut, network));
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteBoolean("sound", IsSound);
        json.WriteCut("cut", cut, network);
    }
}
