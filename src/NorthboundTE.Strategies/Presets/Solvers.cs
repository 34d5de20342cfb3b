using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Papers.Delegation;
using NorthboundTE.Strategies.Papers.FlowStat;
using NorthboundTE.Strategies.Papers.Hifi;
using NorthboundTE.Strategies.Papers.HybridSwitching;
using NorthboundTE.Strategies.Papers.Tunnels;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Presets;

/// <summary>What <c>--solver</c> chooses: an algorithm for each problem that the papers pose.</summary>
internal sealed record Solvers
{
    private static readonly Solvers Ours = new()
    {
        AreOurs = true,
        TreeShape = TreeShape.Free,
        ShapeTrees = new ShapeTrees(),
        HybridTreeShape = TreeShape.Free,
        ShapeHybridTrees = new ShapeTrees(),
        ControlPoints = new PricedControlPoints(),
        Counters = new PlaceCounters(),
        HifiRerouting = new FlowSearchSolver(),
        HybridRerouting = new FlowSearchSolver(),
        Admission = PricedAttempts(pathProgram: null),
        Tunnels = [new StructureSolver(), new PublishedTunnels(onlySmallCases: true)],
        Delegation = new DetourSearch(fallback: new PublishedDelegation()),
    };

    private static readonly Solvers Published = OfPapers(integer: false) with
    {
        HybridTreeShape = TreeShape.InstalledElseOspf,
        ShapeHybridTrees = new RepairRoutes(TreeShape.Ospf, keepsFlowPaths: true),
        HybridRerouting = new RdsrSolver(),
        Admission =
        [
            new ResumedAdmission(state => new FlowStatAdmission(state), extendsDefaults: false),
            new FlowStatSolver(),
        ],
        Tunnels = [new PublishedTunnels()],
        Delegation = new PublishedDelegation(),
    };

    private static readonly Solvers IntegerPrograms = OfPapers(integer: true) with
    {
        HybridTreeShape = TreeShape.Shortest,
        ShapeHybridTrees = null,
        HybridRerouting = new LbrFtSolver(),
        Admission = PricedAttempts(new QosProgramSolver()),
        Tunnels = [new FewLinksProgramSolver()],
        Delegation = new ExactDelegation(),
    };

    /// <summary>
    /// Only ours keep to bounds under every strategy, limit the load that counters cause, and shorten paths.
    /// </summary>
    public required bool AreOurs { get; init; }

    /// <summary>The shape that default routes may have.</summary>
    public required TreeShape TreeShape { get; init; }

    /// <summary>Null for the papers' solvers, which take their default routes as given.</summary>
    public required IPass? ShapeTrees { get; init; }

    /// <summary>As <see cref="TreeShape"/>, for hybrid switching, whose paper takes its routes from OSPF.</summary>
    public required TreeShape HybridTreeShape { get; init; }

    /// <summary>Proposes the trees that replace installed ones if that gains enough. Null to keep them.</summary>
    public required IPass? ShapeHybridTrees { get; init; }

    public required ISolver<ControlPointProblem, RoutingState> ControlPoints { get; init; }

    public required IPass Counters { get; init; }

    public required ISolver<ReroutingProblem, RoutingState> HifiRerouting { get; init; }

    public required ISolver<ReroutingProblem, RoutingState> HybridRerouting { get; init; }

    /// <summary>Tried in turn, from the least disturbing on.</summary>
    public required IReadOnlyList<ISolver<Routes, RoutingState?>> Admission { get; init; }

    /// <summary>All are tried, and the best result is taken.</summary>
    public required IReadOnlyList<ISolver<BundleProblem, BundleRouting?>> Tunnels { get; init; }

    public required ISolver<DelegationProblem, Schedule> Delegation { get; init; }

    public static Solvers For(SolverChoice choice) =>
        choice switch
        {
            SolverChoice.Paper => Published,
            SolverChoice.Exact => IntegerPrograms,
            _ => Ours,
        };

    /// <summary>A pass that the papers do not have, or one that does nothing if the solvers are theirs.</summary>
    public IPass IfOurs(IPass pass) => AreOurs ? pass : new Sequence();

    private static Solvers OfPapers(bool integer)
    {
        var controlPoints = new WeiSolver(integer);
        return Ours with
        {
            AreOurs = false,
            TreeShape = TreeShape.Shortest,
            ShapeTrees = null,
            ControlPoints = controlPoints,
            Counters = new WeiCounters(controlPoints),
            HifiRerouting = new MtLbSolver(integer),
        };
    }

    private static ISolver<Routes, RoutingState?>[] PricedAttempts(ISolver<RoutingState, RoutingState>? pathProgram) =>
        [
            new ResumedAdmission(PricedAdmission.Resuming, extendsDefaults: true),
            new FreshAdmission(AdmissionStyle.ControlPoints, pathProgram),
            new FreshAdmission(AdmissionStyle.PairRoutes, pathProgram),
            new FreshAdmission(AdmissionStyle.FewestRules, pathProgram: null),
            new FlowStatSolver(onlySmallCases: true),
        ];
}
