using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>
/// FlowStat: every flow takes a path within its delay, loss and bandwidth bounds, and passes one rule of its own. What is installed is
/// mended with few moves; only if that leaves something wanting are the rules placed afresh, and kept if that does better.
/// </summary>
internal sealed class QosStrategy : IStrategy
{
    public Proposal Solve(Problem problem) => new Run(new Workload(problem)).Solve();

    /// <summary>What is wanting, gravest first.</summary>
    /// <param name="HidesNewFlows">New flows should be reported, but those of some known pair are not.</param>
    private readonly record struct Flaws(int Overflow, int Unserved, int Uncounted, bool HidesNewFlows)
    {
        public bool IsBetterThan(Flaws other) =>
            (Overflow, Unserved, Uncounted, HidesNewFlows).CompareTo(
                (other.Overflow, other.Unserved, other.Uncounted, other.HidesNewFlows)
            ) < 0;
    }

    private sealed class Run
    {
        /// <summary>Up to this many flows, the default solver also tries the published one.</summary>
        private const int SmallCase = 2_000;

        private readonly Workload _workload;
        private readonly Problem _problem;
        private readonly Recollection _recollection;
        private readonly BoundedPathFinder _finder;
        private readonly PairRoutes _pairs;
        private readonly DefaultRoutes _defaults;
        private readonly List<string> _notes = [];

        public Run(Workload workload)
        {
            (_workload, _problem, _recollection, _pairs) = (
                workload,
                workload.Problem,
                new Recollection(workload),
                new PairRoutes(workload)
            );
            _finder = new BoundedPathFinder(_problem.Network, workload.Graph);
            _defaults = new DefaultRoutes(workload, _recollection, _finder);
        }

        private IEnumerable<int> Flows => Enumerable.Range(0, _workload.Count);

        private bool IsPublished => _problem.Settings.Solver == SolverChoice.Paper;

        public Proposal Solve()
        {
            using var attempts = Attempts().GetEnumerator();
            var (best, fewest) = (default(Admission), default(Flaws));
            while (
                (best is null || (fewest != default && !_problem.Hurry.IsCancellationRequested)) && attempts.MoveNext()
            )
            {
                attempts.Current.Complete(Counters.Installed(_recollection));
                if (FlawsOf(attempts.Current) is var flaws && (best is null || flaws.IsBetterThan(fewest)))
                {
                    (best, fewest) = (attempts.Current, flaws);
                }
            }

            var counted = Flows.Count(flow => best!.Tables[flow].Switches.Length > 0);
            return new Proposal(best!.Tables.ToRules())
            {
                UncountedFlows = fewest.Uncounted,
                Notes =
                [
                    $"{_workload.Count - fewest.Unserved} of {_workload.Count} flows are within their bounds, and {counted} have a rule of their own",
                    .. _notes.Distinct(),
                ],
                Warnings = fewest.Overflow > 0 ? [] : [.. new Shortfalls(best, _finder).Warnings()],
            };
        }

        /// <summary>From the least disturbing on.</summary>
        private IEnumerable<Admission> Attempts()
        {
            if (!_recollection.IsEmpty)
            {
                yield return Resumed();
            }

            if (!IsPublished)
            {
                if (_problem.ReportsNewFlows)
                {
                    yield return Afresh(_defaults.WithGaps(), sharesPairs: false);
                }

                yield return Afresh(_defaults.Complete(), sharesPairs: true);
                yield return new PricedAdmission(
                    new Tables(_defaults.Complete(), _pairs),
                    _finder,
                    sharesPairs: false,
                    spreadsLoad: false
                );
            }

            if (IsPublished || _workload.Count <= SmallCase)
            {
                yield return new PublishedAdmission(new Tables(_defaults.AsPublished(), _pairs), _finder);
            }
        }

        private PricedAdmission Afresh(Layout defaults, bool sharesPairs)
        {
            var tables = new Tables(defaults, _pairs);
            if (_problem.Settings.Solver == SolverChoice.Exact && _workload.Count > 0)
            {
                _notes.AddRange(new QosProgram(tables, _finder).Apply());
            }

            return new PricedAdmission(tables, _finder, sharesPairs);
        }

        // A recollection knows nothing of pair routes, so the paths come from walking the rules.
        private Admission Resumed()
        {
            var (dataplane, journey) = (
                new Dataplane(Snapshot.Of(_problem.Network).With(_problem.Installed)),
                new Journey()
            );
            int[]?[] paths =
            [
                .. _problem.Flows.Select(flow =>
                    dataplane.Walk(flow, journey).Fate == Fate.Delivered
                    && journey.Links() is var path
                    && IsUsable(flow.Source, path)
                        ? path
                        : null
                ),
            ];
            var tables = new Tables(_defaults.AsInstalled(paths, extends: !IsPublished), _pairs);
            tables.RecallPairRoutes();
            foreach (var flow in Flows.Where(flow => paths[flow] is not null && _workload.MayMove(flow)))
            {
                tables.Route(flow, paths[flow]!);
            }

            return IsPublished
                ? new PublishedAdmission(tables, _finder)
                : new PricedAdmission(tables, _finder, sharesPairs: !_problem.ReportsNewFlows);
        }

        private bool IsUsable(int source, int[] path) =>
            path.All(_workload.Graph.MayUse)
            && path.Select(link => _workload.Graph.To[link])
                .Append(_problem.Network.SwitchOf(source))
                .Distinct()
                .Count() > path.Length;

        private Flaws FlawsOf(Admission admission) =>
            new(
                Enumerable.Range(0, _workload.Graph.SwitchCount).Sum(at => Math.Max(0, -admission.Tables.Spare(at))),
                Flows.Count(flow => !admission.Serves(flow)),
                Flows.Count(admission.LacksCounter),
                _problem.ReportsNewFlows
                    && Flows.Any(flow => _workload.MustControl[flow] && !admission.Tables.HasGap(flow))
            );
    }
}
