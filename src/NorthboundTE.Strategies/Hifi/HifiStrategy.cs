using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Hifi;

/// <summary>
/// HiFi: default routes almost everywhere, yet every flow passes one rule of its own. WEI-A picks the switches that hold those rules
/// (the control points), WEI-B does the best it can when not all flows fit, and MT-LB spends the entries left on balancing load.
/// </summary>
internal sealed class HifiStrategy : IStrategy
{
    public Proposal Solve(Problem problem) => new Run(problem).Solve();

    private sealed class Run(Problem problem) : Balancer(problem)
    {
        /// <summary>How many of the largest flows the published MT-LB is given, which keeps its program solvable.</summary>
        private const int ProgramFlows = 10_000;

        /// <summary>An installed placement that works is replaced only by one that needs at most this share of its entries, or its square in a crowded table.</summary>
        private const double WorthReplacing = 0.75;

        /// <summary>The shares of the leaves to try for <see cref="PricedPlacement.SmallestFirst"/>.</summary>
        private static readonly double[] EarlyLeafShares = [0.05, 0.1, 0.15, 0.2, 0.3, 1];

        private readonly Dictionary<Layout, int> _uncounted = [];
        private readonly HashSet<Layout> _gapless = [];

        private bool IsOurs => Settings.Solver == SolverChoice.Default;

        public Proposal Solve()
        {
            var layout = Balance();
            if (_uncounted[layout] is > 0 and var uncounted && layout.Fits)
            {
                var fullest = Problem.Network.Switches[
                    layout.Entries.Index().MinBy(pair => pair.Item == 0 ? int.MaxValue : layout.Spare(pair.Index)).Index
                ];
                var which = Settings.Control.Count == 0 ? "flows" : "flows that must be controlled";
                Notes.Insert(
                    0,
                    $"{uncounted} {which} have no rule of their own, as tables such as {fullest.Name}'s ({fullest.TableSize}) are full"
                );
            }

            return Propose(layout) with
            {
                UncountedFlows = _uncounted[layout],
                HidesFlows = _gapless.Contains(layout) || Settings.Control.Count > 0,
                TableBound = _uncounted[layout] == 0 && layout.PeakFill() >= 0.5 ? TableBound() : null,
            };
        }

        protected override Layout Place(Routes routes)
        {
            var trees = Problem.ReportsNewFlows ? TreesOf(routes) : [];
            var layout = Problem.ReportsNewFlows
                ? PlaceControlPoints(routes, trees)
                : Shed(Layout.OfDefaultRoutes(routes));
            if (!ControlsAll(layout, trees))
            {
                _gapless.Add(layout);
            }

            Count(layout);
            return layout;
        }

        protected override void Reroute(Layout layout)
        {
            // Where flows go uncounted anyway, the load has first call on the entries. A rerouted flow is counted too.
            var countsAll = _uncounted[layout] == 0;
            if (!countsAll)
            {
                Counters.Clear(layout);
            }

            if (IsOurs)
            {
                FlowSearch.Improve(layout, Bound, keepControlled: countsAll);
            }
            else
            {
                RerouteByProgram(layout, ProgramFlows, keepControlled: countsAll);
            }

            if (!countsAll)
            {
                Count(layout);
            }
        }

        // Default routes with no gap in them count for one, however many new flows they will hide.
        protected override int Shortfall(Layout layout) => _uncounted[layout] + (_gapless.Contains(layout) ? 1 : 0);

        private void Count(Layout layout)
        {
            if (IsOurs)
            {
                _uncounted[layout] = Counters.Assign(layout, Counters.Installed(Recollection));
            }
            else if (Problem.ReportsNewFlows)
            {
                _uncounted[layout] = Enumerable
                    .Range(0, Workload.Count)
                    .Count(flow => Workload.MustControl[flow] && !layout.IsControlled(flow));
            }
            else
            {
                // With complete default routes, the paper's control points become counters on top of them.
                var (installed, published) = (
                    Counters.Installed(Recollection),
                    new Lazy<Layout>(() => AsPublished(layout.Routes, TreesOf(layout.Routes)))
                );
                _uncounted[layout] = Counters.Assign(layout, flow =>
                    installed(flow).Any()
                        ? installed(flow)
                        : published.Value.RulesFor(flow, layout.Routes.PathOf(flow)).Take(1)
                );
            }
        }

        private Layout PlaceControlPoints(Routes routes, FlowTree[] trees)
        {
            var kept = Recollection.IsEmpty ? null : Keep(routes.Copy(), trees, mustControl: true);
            if (kept is { Fits: true } && ControlsAll(kept, trees))
            {
                return
                    IsOurs
                    && IsWasteful(kept, trees)
                    && Afresh(routes, trees) is { Fits: true } leaner
                    && IsMuchLeaner(leaner, kept)
                    ? leaner
                    : kept;
            }

            var fresh = Afresh(routes, trees);
            if (fresh.Fits && ControlsAll(fresh, trees))
            {
                return fresh;
            }

            if (kept is null)
            {
                return ControlMost(fresh, trees);
            }

            var eased = Shed(PricedPlacement.Ease(Keep(routes.Copy(), trees, mustControl: false), trees));
            return eased.Fits && (IsOurs || trees.All(tree => IsIntact(routes, tree)))
                ? eased
                : ControlMost(fresh, trees);
        }

        private Layout ControlMost(Layout overfull, FlowTree[] trees)
        {
            var eased = Shed(PricedPlacement.Ease(overfull, trees));
            if (!IsOurs || Settings.Control.Count > 0 || Uncounted(eased) == 0)
            {
                return eased;
            }

            int[] leaves =
            [
                .. trees.SelectMany(tree => tree.Passing.Where((_, node) => tree.Children[node].Length == 0)).Order(),
            ];
            var packings = EarlyLeafShares
                .Select(share => leaves[(int)(share * (leaves.Length - 1))])
                .Distinct()
                .Select(size => Shed(PricedPlacement.SmallestFirst(eased.Routes.Copy(), trees, size)));
            return packings.Where(packed => packed.Fits).Prepend(eased).MinBy(Uncounted) ?? eased;

            static int Uncounted(Layout layout)
            {
                var uncounted = Counters.Assign(layout, _ => []);
                Counters.Clear(layout);
                return uncounted;
            }
        }

        /// <summary>The installed control points, mended for the destinations whose flows or routes have changed.</summary>
        private Layout Keep(Routes routes, FlowTree[] trees, bool mustControl)
        {
            var layout = new Layout(routes, destination => InstalledDefaults(routes, destination));
            foreach (
                var tree in trees.Where(tree =>
                    !IsIntact(routes, tree)
                    || (mustControl && IsOurs && !tree.IsControlledBy(layout.DefaultsTo(tree.Destination)))
                )
            )
            {
                PricedPlacement.Mend(layout, tree, Recollection.To(tree.Destination), mustControl);
            }

            foreach (
                var tree in trees.Where(tree =>
                    mustControl && IsOurs && tree.Nodes.Any(node => layout.Spare(node.Switch) < 0)
                )
            )
            {
                PricedPlacement.Mend(layout, tree, Recollection.To(tree.Destination), mustControl);
            }

            return layout;
        }

        private Defaults InstalledDefaults(Routes routes, int destination)
        {
            var defaults = Recollection.To(destination)?.Defaults.Copy() ?? new Defaults(Workload.Graph.SwitchCount);
            foreach (
                var (at, _) in routes
                    .Trees[destination]
                    .Index()
                    .Where(pair => pair.Item == Graph.None && pair.Index != Workload.Root[destination])
            )
            {
                defaults.Everywhere[at] = false;
            }

            return defaults;
        }

        private bool IsIntact(Routes routes, FlowTree tree) =>
            Workload
                .FlowsTo[tree.Destination]
                .All(flow =>
                    Recollection.Paths[flow] is { } path
                    && (
                        routes.OwnPaths[flow] is { } own
                            ? own.AsSpan().SequenceEqual(path)
                            : routes.AsOwnPath(flow, path) is null
                    )
                );

        /// <summary>Placed as if nothing were installed. Rerouted flows then take their paths again where there is room.</summary>
        private Layout Afresh(Routes routes, FlowTree[] trees)
        {
            var plain = routes.Copy();
            var rerouted = Enumerable
                .Range(0, Workload.Count)
                .Where(routes.IsRerouted)
                .OrderByDescending(flow => Workload.Weight[flow])
                .ToList();
            rerouted.ForEach(flow => plain.OwnPaths[flow] = null);
            var layout = IsOurs ? PricedPlacement.ControlAll(plain, trees) : AsPublished(plain, trees);
            rerouted.ForEach(flow => layout.TryMove(flow, routes.PathOf(flow), keepControlled: false));
            return layout;
        }

        private Layout AsPublished(Routes routes, FlowTree[] trees)
        {
            var placement = new PublishedPlacement(routes, trees, Settings.Solver == SolverChoice.Exact);
            var layout = placement.ControlAll() is { Fits: true } all ? all : placement.ControlMost();
            Notes.AddRange(placement.Caveats);
            return layout;
        }

        // A cheap test that spares most runs a placement from nothing: no layout does with less than an entry for each flow.
        private bool IsWasteful(Layout layout, FlowTree[] trees) =>
            layout.Entries.DefaultIfEmpty().Max() * WorthReplacing
            > Workload.MustControl.Count(must => must)
                / (double)trees.SelectMany(tree => tree.Nodes).DistinctBy(node => node.Switch).Count();

        private static bool ControlsAll(Layout layout, FlowTree[] trees) =>
            trees.All(tree => tree.IsControlledBy(layout.DefaultsTo(tree.Destination)));

        private static bool IsMuchLeaner(Layout layout, Layout than) =>
            layout.Entries.Sum() <= WorthReplacing * than.Entries.Sum()
            || (
                than.PeakFill() >= PricedPlacement.Crowded
                && layout.PeakFill() <= WorthReplacing * WorthReplacing * than.PeakFill()
            );

        private FlowTree[] TreesOf(Routes routes) =>
            Workload.Map(
                [.. Problem.Destinations.Where(host => Workload.FlowsTo[host].Length > 0)],
                host => new FlowTree(routes, host)
            );

        /// <summary>
        /// Beside other apps' rules, every controlled flow takes an entry somewhere,
        /// and a switch needs one for each host that its own hosts send to or receive for.
        /// </summary>
        private double TableBound()
        {
            var switches = Problem.Network.Switches;
            var taken = Problem
                .Snapshot.Tables.Select(table => table.Count(entry => entry.Owner != Owner.Ours))
                .ToArray();
            var onAverage =
                (Workload.MustControl.Count(must => must) + taken.Sum())
                / switches.Sum(@switch => (double)@switch.TableSize);
            foreach (
                var at in Workload.FlowsTo.SelectMany(flows =>
                    flows.Select(flow => Workload.Ingress[flow]).Union(flows.Take(1).Select(Workload.Egress))
                )
            )
            {
                taken[at]++;
            }

            return Math.Max(
                onAverage,
                taken.Zip(switches, (entries, @switch) => (double)entries / @switch.TableSize).Max()
            );
        }
    }
}
