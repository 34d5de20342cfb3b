using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Controllers.Json;

namespace NorthboundTE.Controllers.OpenDaylight.Wire;

/// <summary>The generated metadata of OpenDaylight's wire records.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(OdlTopologyList))]
[JsonSerializable(typeof(OdlConnector))]
[JsonSerializable(typeof(OdlTableFeatures))]
[JsonSerializable(typeof(OdlTableStatistics))]
[JsonSerializable(typeof(OdlGatheringStatus))]
[JsonSerializable(typeof(OdlGroupList))]
[JsonSerializable(typeof(OdlGroupFeatures))]
[JsonSerializable(typeof(OdlPatchRequest))]
[JsonSerializable(typeof(OdlPatchReply))]
internal sealed partial class OdlJson : JsonSerializerContext
{
    // On first use, as the order in which the parts of this class are initialised is not defined.
    public static WireFormat Format =>
        field ??= new WireFormat(Default, JsonNamingPolicy.KebabCaseLower) { HasModulePrefixes = true };
}
