using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Baselines;
using NorthboundTE.Strategies.Hifi;
using NorthboundTE.Strategies.Hybrid;
using NorthboundTE.Strategies.Qos;
using NorthboundTE.Strategies.Tunnels;

namespace NorthboundTE.Strategies;

/// <summary>Every strategy by name. A new one needs a line here and nothing else.</summary>
internal static class Catalogue
{
    /// <summary>The choices of <c>--strategy</c> that implement a paper, each with all three solvers.</summary>
    public static IReadOnlyList<(string Name, IStrategy Strategy)> Papers { get; } =
    [
        ("hifi", new HifiStrategy()),
        ("hybrid", new HybridStrategy()),
        ("qos", new QosStrategy()),
        ("tunnels", new TunnelStrategy()),
    ];

    /// <summary>The other choices of <c>--strategy</c>.</summary>
    public static IReadOnlyList<(string Name, IStrategy Strategy)> Baselines { get; } =
    [("shortest", BaselineStrategy.Shortest), ("exact", BaselineStrategy.Exact), ("edge", BaselineStrategy.Edge)];

    /// <summary>The papers' further baselines, which only a comparison runs, and with <see cref="SolverChoice.Paper"/>.</summary>
    public static IReadOnlyList<(string Name, IStrategy Strategy)> Rivals { get; } =
    [("devoflow", new HybridStrategy(devoFlow: true)), ("rewiflow", new ReWiFlowStrategy())];

    public static IReadOnlyList<string> Names { get; } = [.. Papers.Concat(Baselines).Select(entry => entry.Name)];

    public static IStrategy Named(string name) =>
        Papers
            .Concat(Baselines)
            .FirstOrDefault(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            .Strategy
        ?? throw new InputException($"there is no strategy '{name}'; choose one of {string.Join(", ", Names)}");
}
