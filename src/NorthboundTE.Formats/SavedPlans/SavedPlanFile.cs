using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>A <see cref="SavedPlan"/> as JSON. Its checksum covers its content, not its layout or encoding.</summary>
public static partial class SavedPlanFile
{
    public const int FormatVersion = 1;

    private const string Kind = "nbte plan";
    private const string NotWhole = "this is not a whole plan as 'nbte plan --out' saves one";

    public static void Write(SavedPlan plan, Stream stream)
    {
        var stages = plan.Stages.Select(stage => stage.Changes.Select(Store).ToArray());
        var content = new Content(plan.Strategy, plan.NewFlows, plan.NeedsReactiveApp, plan.Basis, [.. stages]);
        var document = new Document(Kind, FormatVersion, Checksum(content), content);
        var readable = new JsonSerializerOptions(Json.Default.Options)
        {
            WriteIndented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        JsonSerializer.Serialize(stream, document, new Json(readable).Document);
        stream.WriteByte((byte)'\n');
    }

    /// <exception cref="InputException">The file is no saved plan, is of a later version, or was altered.</exception>
    public static SavedPlan Read(string path)
    {
        var file = TextFile.Read(path, TextFile.TableLimit);
        try
        {
            CheckHeading(file);
            var content = ReadUnalteredContent(file);
            var stages = content.Stages.Select(changes => new Stage([.. changes.Select(Restore)]));
            return new SavedPlan(
                content.Strategy,
                content.NewFlows,
                content.NeedsReactiveApp,
                content.Basis,
                [.. stages]
            );
        }
        catch (JsonException error) when (error.LineNumber is { } linesBefore)
        {
            throw file.Error(linesBefore + 1, NotWhole);
        }
        catch (Exception error) when (error is JsonException or FormatException or OverflowException)
        {
            throw file.Error($"{NotWhole}: {error.Message}");
        }
    }

    private static void CheckHeading(TextFile file)
    {
        var heading = JsonSerializer.Deserialize(file.Text, Json.Default.Heading);
        if (heading?.Kind != Kind)
        {
            throw file.Error("this is not a saved plan; 'nbte plan --out FILE' makes one");
        }

        if (heading.FormatVersion != FormatVersion)
        {
            throw file.Error(
                $"this plan is of version {heading.FormatVersion}, and this nbte reads version {FormatVersion}; "
                    + "upgrade nbte, or make a new plan"
            );
        }
    }

    private static Content ReadUnalteredContent(TextFile file)
    {
        var document = JsonSerializer.Deserialize(file.Text, Json.Default.Document)!;

        // The stages were proven as they were written; an edited one has no proof.
        if (document.Checksum != Checksum(document.Plan))
        {
            throw file.Error("the plan has been altered since it was saved; make a new one with 'nbte plan --out'");
        }

        return document.Plan;
    }

    private static string Checksum(Content content)
    {
        var switches = content.Basis.Switches.ToDictionary();
        var sortedSwitches = new SortedDictionary<string, TableBasis>(switches, StringComparer.Ordinal);
        var canonical = content with { Basis = content.Basis with { Switches = sortedSwitches } };

        using var hash = SHA256.Create();
        using (var sink = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write))
        {
            JsonSerializer.Serialize(sink, canonical, Json.Default.Content);
        }

        return Convert.ToHexStringLower(hash.Hash!);
    }

    private static Change Store(RuleChange change)
    {
        var old = change.Old is null ? null : RuleNotation.Write(change.Old);
        var @new = change.New is null ? null : RuleNotation.Write(change.New);
        return new Change(change.SwitchId, old, @new);
    }

    private static RuleChange Restore(Change? change)
    {
        if (change is null or { Old: null, New: null })
        {
            throw new FormatException("a change names no rule");
        }

        var old = change.Old is null ? null : RuleNotation.Read(change.Old);
        var @new = change.New is null ? null : RuleNotation.Read(change.New);
        return new RuleChange(change.Switch, old, @new);
    }

    private sealed record Heading(string? Kind = null, int FormatVersion = 0);

    private sealed record Document(string Kind, int FormatVersion, string Checksum, Content Plan);

    private sealed record Content(
        string Strategy,
        NewFlows NewFlows,
        bool NeedsReactiveApp,
        PlanBasis Basis,
        Change[][] Stages
    );

    private sealed record Change(string Switch, string? Old = null, string? New = null);

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        UseStringEnumConverter = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true
    )]
    [JsonSerializable(typeof(Heading))]
    [JsonSerializable(typeof(Document))]
    private sealed partial class Json : JsonSerializerContext;
}
