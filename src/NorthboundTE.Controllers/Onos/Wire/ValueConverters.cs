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

/// <summary>Spells a part of a rule in a request just as it is spelt in a saved list of rules.</summary>
internal abstract class RulePartConverter<T> : JsonConverter<T>
{
    public sealed override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new NotSupportedException($"Rules are read by {nameof(OnosFlowReader)}.");
}

internal sealed class SelectorConverter : RulePartConverter<OnosSelector>
{
    public override void Write(Utf8JsonWriter writer, OnosSelector value, JsonSerializerOptions options) =>
        OnosCriteria.Write(writer, value.Match);
}

internal sealed class TreatmentConverter : RulePartConverter<OnosTreatment>
{
    public override void Write(Utf8JsonWriter writer, OnosTreatment value, JsonSerializerOptions options) =>
        OnosInstructions.Write(writer, value.Treatment);
}
