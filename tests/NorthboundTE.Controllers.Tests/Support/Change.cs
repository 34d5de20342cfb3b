using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Tests.Support;

/// <summary>A change to a switch that is given by its index.</summary>
internal sealed record Change(int Switch, Rule Old, Rule New)
{
    public static Change Add(int @switch, Rule rule) => new(@switch, Old: null, rule);

    public static Change Replace(int @switch, Rule old, Rule @new) => new(@switch, old, @new);

    public static Change Remove(int @switch, Rule rule) => new(@switch, rule, New: null);

    public static Change[] InOneStage(params IEnumerable<Change> changes) => [.. changes];
}
