using System.Text.Json.Nodes;
using NorthboundTE.Controllers.Json;

namespace NorthboundTE.Controllers.Onos;

/// <summary>The file that tells which optional replies a saved folder lacks, and why. Most folders have none.</summary>
internal static class SavedWarnings
{
    public const string FileName = "nbte-warnings.json";

    private const string List = "warnings";
    private const string Message = "message";

    public static List<string> Read(JsonSource file) => file.ReadList(List, warning => warning.Get(Message).Text());

    /// <summary>With no warnings, removes those of an earlier save.</summary>
    public static void Write(string folder, IReadOnlyList<string> warnings)
    {
        var path = Path.Combine(folder, FileName);
        if (warnings.Count == 0)
        {
            File.Delete(path);
            return;
        }

        var items = warnings.Select(warning => new JsonObject { [Message] = warning });
        var content = new JsonObject { [List] = new JsonArray([.. items]) };
        File.WriteAllText(path, content.ToJsonString());
    }
}
