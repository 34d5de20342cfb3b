using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Onos.Wire;

namespace NorthboundTE.Controllers.Onos;

/// <summary>The file that tells which optional replies a saved folder lacks, and why. Most folders have none.</summary>
internal static class SavedWarnings
{
    private const string FileName = "nbte-warnings.json";

    public static List<string> Read(string folder)
    {
        var path = Path.Combine(folder, FileName);
        if (!File.Exists(path))
        {
            return [];
        }

        using var file = JsonSource.Open(path);
        var saved = file.ReadRecord<SavedWarningList>(OnosJson.Format);
        return [.. saved.Warnings.Select(warning => warning.Message)];
    }

    /// <summary>With no warnings, removes those of an earlier save.</summary>
    public static void Write(string folder, IReadOnlyList<string> warnings)
    {
        var path = Path.Combine(folder, FileName);
        if (warnings.Count == 0)
        {
            File.Delete(path);
            return;
        }

        var saved = new SavedWarningList([.. warnings.Select(warning => new SavedWarning(warning))]);
        File.WriteAllBytes(path, OnosJson.Format.Write(saved));
    }
}
