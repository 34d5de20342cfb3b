using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Controllers.Json;

namespace NorthboundTE.Controllers.Onos.Wire;

/// <summary>The generated metadata of ONOS's wire records.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(OnosSystem))]
[JsonSerializable(typeof(OnosApplication))]
[JsonSerializable(typeof(OnosDeviceList))]
[JsonSerializable(typeof(OnosPortList))]
[JsonSerializable(typeof(OnosVerbatimPortList))]
[JsonSerializable(typeof(OnosLinkList))]
[JsonSerializable(typeof(OnosHostList))]
[JsonSerializable(typeof(OnosStatisticsList))]
[JsonSerializable(typeof(OnosFlowBatch))]
[JsonSerializable(typeof(OnosFlowIdBatch))]
[JsonSerializable(typeof(OnosGroupList))]
[JsonSerializable(typeof(OnosNewGroup))]
[JsonSerializable(typeof(SavedWarningList))]
internal sealed partial class OnosJson : JsonSerializerContext
{
    // On first use, as the order in which the parts of this class are initialised is not defined.
    public static WireFormat Format => field ??= new WireFormat(Default, JsonNamingPolicy.CamelCase);
}
