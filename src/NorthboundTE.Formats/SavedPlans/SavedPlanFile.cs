using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>A <see cref="SavedPlan"/> as JSON. Its checksum covers its content, not its layout or encoding.</summary>
public static partial class SavedPlanFile
{
    /// <summary>The version of a plan without groups, which every release reads.</summary>
    public const int FormatVersion = 1;

    /// <summary>The version of a plan with groups, which a release that knows no groups must refuse.</summary>
    public const int FormatVersionWithGroups = 2;

    private const string Kind = "nbte plan";
    private const string NotWhole = "this is not a whole plan as 'nbte plan --out' saves one";

    public static void Write(SavedPlan plan, Stream stream)
    {
        var version = VersionOf(plan);
        var basis = version == FormatVersion ? WithoutGroupTableSizes(plan.Basis) : plan.Basis;
        var stages = plan.Stages.Select(Store);
        var content = new Content(plan.Strategy, plan.NewFlows, plan.NeedsReactiveApp, basis, [.. stages]);
        var document = new Document(Kind, version, Checksum(content), content);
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
            return ReadUnaltered(file);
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

    private static int VersionOf(SavedPlan plan) => plan.HasGroups ? FormatVersionWithGroups : FormatVersion;

    /// <summary>A field that an earlier release does not know would fail that release's checksum.</summary>
    private static PlanBasis WithoutGroupTableSizes(PlanBasis basis)
    {
        var tables = basis.Switches.ToDictionary(
            table => table.Key,
            table => table.Value with { GroupTableSize = null }
        );
        return basis with { Switches = tables };
    }

    private static void CheckHeading(TextFile file)
    {
        var heading = JsonSerializer.Deserialize(file.Text, Json.Default.Heading);
        if (heading?.Kind != Kind)
        {
            throw file.Error("this is not a saved plan; 'nbte plan --out FILE' makes one");
        }

        if (heading.FormatVersion is not (FormatVersion or FormatVersionWithGroups))
        {
            throw file.Error(
                $"this plan is of version {heading.FormatVersion}, and this nbte reads versions {FormatVersion} "
                    + $"and {FormatVersionWithGroups}; upgrade nbte, or make a new plan"
            );
        }
    }

    private static SavedPlan ReadUnaltered(TextFile file)
    {
        var document = JsonSerializer.Deserialize(file.Text, Json.Default.Document)!;

        // The stages were proven as they were written; an edited one has no proof.
        if (document.Checksum != Checksum(document.Plan))
        {
            throw file.Error("the plan has been altered since it was saved; make a new one with 'nbte plan --out'");
        }

        var content = document.Plan;
        Stage[] stages = [.. content.Stages.Select(RestoreStage)];
        var plan = new SavedPlan(content.Strategy, content.NewFlows, content.NeedsReactiveApp, content.Basis, stages);
        if (document.FormatVersion != VersionOf(plan))
        {
            throw file.Error(
                $"the plan says that it is of version {document.FormatVersion}, but was saved as version "
                    + $"{VersionOf(plan)}; make a new one with 'nbte plan --out'"
            );
        }

        return plan;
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

    private static Change[] Store(Stage stage) => [.. stage.Changes.Select(Store), .. stage.GroupChanges.Select(Store)];

    private static Change Store(GroupChange change)
    {
        var group = GroupNotation.Write(change.Id, change.Group);
        return change.Kind == ChangeKind.Add
            ? new Change(change.SwitchId, New: group)
            : new Change(change.SwitchId, Old: group);
    }

    private static Change Store(RuleChange change)
    {
        var old = change.Old is null ? null : RuleNotation.Write(change.Old);
        var @new = change.New is null ? null : RuleNotation.Write(change.New);
        return new Change(change.SwitchId, old, @new);
    }

    private static Stage RestoreStage(Change[] changes)
    {
        // A stage changes either rules or groups, so a group among rules is rejected as a rule that cannot be read.
        if (changes.All(change => GroupNotation.Starts(change?.Old ?? change?.New)))
        {
            return new Stage([]) { GroupChanges = [.. changes.Select(RestoreGroup)] };
        }

        return new Stage([.. changes.Select(RestoreRule)]);
    }

    private static GroupChange RestoreGroup(Change change)
    {
        var text = change.Old ?? change.New!;
        var (id, group) = GroupNotation.Read(text.Split(' '));
        return change switch
        {
            { New: null } => new GroupChange(change.Switch, ChangeKind.Remove, id, group),
            { Old: null } when group is not null => new GroupChange(change.Switch, ChangeKind.Add, id, group),
            _ => throw new FormatException($"group {id} is neither added whole nor removed"),
        };
    }

    private static RuleChange RestoreRule(Change? change)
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
