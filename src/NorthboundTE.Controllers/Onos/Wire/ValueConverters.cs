using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Controllers.Onos.Wire;

/// <summary>Reads a port in any spelling, and writes it as text, such as "2" or "LOCAL".</summary>
internal class PortNameConverter : ScalarConverter<uint>
{
    protected override uint Read(JsonElement value) =>
        PortNames.Parse(value.Text()) ?? throw value.Unexpected("a port number");

    protected override void Write(Utf8JsonWriter json, uint value) => json.WriteStringValue(PortNames.Format(value));
}

/// <summary>Writes a port as a number, as ONOS's statistics do.</summary>
internal sealed class PortNumberConverter : PortNameConverter
{
    protected override void Write(Utf8JsonWriter json, uint value) => json.WriteNumberValue(value);
}

internal sealed class GroupIdConverter : ScalarConverter<uint>
{
    protected override uint Read(JsonElement value) =>
        OnosGroups.ParseId(value.Text()) ?? throw value.Unexpected("a group id");

    protected override void Write(Utf8JsonWriter json, uint value) => json.WriteNumberValue(value);
}

/// <summary>Spells a match in a request just as it is spelt in a saved list of rules.</summary>
internal sealed class SelectorConverter : JsonConverter<OnosSelector>
{
    public override OnosSelector Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new NotSupportedException($"Rules are read by {nameof(OnosFlowReader)}.");

    public override void Write(Utf8JsonWriter writer, OnosSelector value, JsonSerializerOptions options) =>
        OnosCriteria.Write(writer, value.Match);
}

/// <summary>Spells the actions in a request or a bucket just as they are spelt in a list of rules.</summary>
internal sealed class TreatmentConverter : ScalarConverter<OnosTreatment>
{
    protected override OnosTreatment Read(JsonElement value) => new(OnosInstructions.Read(value));

    protected override void Write(Utf8JsonWriter json, OnosTreatment value) =>
        OnosInstructions.Write(json, value.Treatment);
}
