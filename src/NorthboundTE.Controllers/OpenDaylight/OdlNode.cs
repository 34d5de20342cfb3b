using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>What one inventory reply says of one switch.</summary>
internal sealed class OdlNode
{
    public string Id { get; set; } = "";

    public Store Store { get; set; }

    public int? TableSize { get; set; }

    public int? GroupTableSize { get; set; }

    public List<ReportedPort> Ports { get; } = [];

    public List<FlowEntry> Entries { get; } = [];

    public List<OdlGroup> Groups { get; } = [];

    public bool HasFirstTable { get; set; }

    /// <summary>
    /// How many rules the switch itself counts in table 0. It comes by another request than the rules do.
    /// </summary>
    public long? ActiveFlows { get; set; }

    public bool GatheringFailed { get; set; }

    /// <summary>When the last round of statistics ended.</summary>
    public DateTimeOffset? GatheredAt { get; set; }
}

/// <param name="Counters">What the port has sent, if the switch counts that.</param>
internal sealed record ReportedPort(Port Port, RuleCounters? Counters);
