using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Formats.Report;

/// <summary>The data from which the script redraws a map with one cable cut, and the place for its caption.</summary>
internal static class CutData
{
    public static Html Render(CutFigures? cuts, Network network, NetworkMap map)
    {
        if (cuts is null)
        {
            return Html.Empty;
        }

        // The default escaping leaves no '<' with which a name could close the script element.
        var viewOfCable = cuts.Cuts.ToDictionary(cut => network.CableOf(cut.Link), ViewOf);
        var data = Html.Trusted(JsonSerializer.Serialize(viewOfCable, JsonSerializerOptions.Web));
        return $"""<p class="outcome" role="status"></p><script type="application/json">{data}</script>""";

        CutView ViewOf(Cut cut)
        {
            var caption = $"{CutWording.Outcome(cut, network)} {CutWording.Load(cut, network)}";
            var looks = cut.ChangedUtilizations.ToDictionary(
                link => link.Key,
                link => map.LookOf(link.Key, link.Value)
            );
            return new CutView(caption, Alarming: cut.Fault is not null, looks);
        }
    }

    /// <param name="Looks">By link, for those whose load changes.</param>
    private sealed record CutView(string Caption, bool Alarming, Dictionary<int, string[]> Looks);
}
