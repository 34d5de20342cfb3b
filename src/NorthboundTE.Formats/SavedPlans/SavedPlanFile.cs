using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>A <see cref="SavedPlan"/> as JSON. Its checksum covers what it says, not how it is laid out or encoded.</summary>
public static partial class SavedPlanFile
{
    public const int FormatVersion = 1;

    private const string Kind = "nbte plan";

    public static void Write(SavedPlan plan, Stream stream)
    {
        var stages = plan.Stages.Select(stage => stage.Changes.Select(Stored).ToArray());
        var content = new Content(plan.Strategy, plan.NewFlows, plan.NeedsReactiveApp, plan.Basis, [.. stages]);
        var readable = new Json(
            new(Json.Default.Options)
            {
                WriteIndented = true,
                NewLine = "\n",
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        );
        JsonSerializer.Serialize(
            stream,
            new Document(Kind, FormatVersion, Checksum(content), content),
            readable.Document
        );
        stream.WriteByte((byte)'\n');
    }

    /// <exception cref="InputException">The file is no saved plan, is of a later version, or has been altered.</exception>
    public static SavedPlan Read(string path)
    {
        var file = TextFile.Read(path, TextFile.TableLimit);
        try
        {
            CheckHeading(file);
            var document = JsonSerializer.Deserialize(file.Text, Json.Default.Document)!;

            // The stages were proven as they were written; nothing vouches for an edited one.
            var content =
                document.Checksum == Checksum(document.Plan)
                    ? document.Plan
                    : throw file.Error(
                        "the plan has been altered since it was saved; make a new one with 'nbte plan --out'"
                    );
            return new SavedPlan(
                content.Strategy,
                content.NewFlows,
                content.NeedsReactiveApp,
                content.Basis,
                [.. content.Stages.Select(stage => new Stage([.. stage.Select(Restored)]))]
            );
        }
        catch (Exception error) when (error is JsonException or FormatException or OverflowException)
        {
            const string Cause = "this is not a whole plan as 'nbte plan --out' saves one";
            throw error is JsonException { LineNumber: { } line }
                ? file.Error(line + 1, Cause)
                : file.Error($"{Cause}: {error.Message}");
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
                $"this plan is of version {heading.FormatVersion}, and this nbte reads version {FormatVersion}; upgrade nbte, or make a new plan"
            );
        }
    }

    private static string Checksum(Content content)
    {
        using var hash = SHA256.Create();
        using (var sink = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write))
        {
            var sorted = new SortedDictionary<string, TableBasis>(
                content.Basis.Switches.ToDictionary(),
                StringComparer.Ordinal
            );
            JsonSerializer.Serialize(
                sink,
                content with
                {
                    Basis = content.Basis with { Switches = sorted },
                },
                Json.Default.Content
            );
        }

        return Convert.ToHexStringLower(hash.Hash!);
    }

    private static Change Stored(RuleChange change) =>
        new(
            change.SwitchId,
            change.Old is null ? null : RuleNotation.Write(change.Old),
            change.New is null ? null : RuleNotation.Write(change.New)
        );

    private static RuleChange Restored(Change? change) =>
        change is null or { Old: null, New: null }
            ? throw new FormatException("a change names no rule")
            : new(
                change.Switch,
                change.Old is null ? null : RuleNotation.Read(change.Old),
                change.New is null ? null : RuleNotation.Read(change.New)
            );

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
