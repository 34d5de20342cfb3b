namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>What one reply holds of the inventory.</summary>
internal sealed class OdlInventory
{
    /// <summary>The OpenFlow switches.</summary>
    public List<OdlNode> Nodes { get; } = [];

    /// <summary>Whether the reply has an inventory at all, even an empty one.</summary>
    public bool IsPresent { get; set; }

    /// <summary>Whether the reply has a topology, which was passed over.</summary>
    public bool IsBesideTopology { get; set; }
}
