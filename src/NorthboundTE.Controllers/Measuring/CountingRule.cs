using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>A flow that rules name, with all of those rules.</summary>
internal sealed class CountedFlow(Flow flow)
{
    public Flow Flow => flow;

    public List<CountingRule> Rules { get; } = [];
}

/// <summary>One rule that names a flow, and what its counters say.</summary>
internal sealed class CountingRule(int @switch, CountedFlow flow, RateSample sample, double age)
{
    public int Switch => @switch;

    public CountedFlow Flow => flow;

    public RateSample Sample => sample;

    public double Age => age;

    /// <summary>The rate of the narrower flows that this rule carries too.</summary>
    public double NarrowerRate { get; set; }

    public double OwnRate => Math.Max(0, sample.Rate - NarrowerRate);
}
