using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>Problem I: finds tunnels for the bundles that have none, and decides when the installed ones should make way.</summary>
internal sealed class TunnelBuilder(Site site)
{
    /// <summary>Installed tunnels are rebuilt to save rules only if that saves this share of them.</summary>
    private const double LeastSaving = 0.05;

    /// <summary>Up to this many bundles, the default solver also tries the published one.</summary>
    private const int SmallCase = 500;

    private readonly Problem _problem = site.Problem;
    private readonly InstalledTunnels _installed = site.Installed;
    private readonly Bundle[] _movable = Array.FindAll(site.Eligible, bundle => !bundle.IsHeldToPath);
    private readonly Scheme _allPlain = new(site, []);

    public List<string> Notes { get; } = [];

    public int RulesWithoutTunnels => _allPlain.Rules.Count;

    public Scheme Build()
    {
        var kept = site
            .Eligible.Select(bundle =>
                _installed.ConduitOf(bundle) is { } conduit && bundle.Tolerates(conduit.Path)
                    ? new Passage(bundle, conduit)
                    : null
            )
            .OfType<Passage>()
            .ToList();
        var held = kept.FindAll(passage => passage.Bundle.IsHeldToPath);
        var unserved = _movable
            .Except(kept.Select(passage => passage.Bundle))
            .Where(bundle => _installed.ConduitOf(bundle) is not null || !_installed.Delivers(bundle))
            .ToList();
        var rebuilt = Extend(held, _movable);
        if (unserved.Count == _movable.Length)
        {
            return rebuilt;
        }

        JoinInstalled(kept, unserved);
        var mended = Extend(kept, unserved);
        if (mended.Overload > 0 && Relieved(new Scheme(site, kept)) is { } relieved && IsWorthMoving(mended, relieved))
        {
            mended = relieved;
        }

        // The last free edition must not go to a patch, or nothing could be rebuilt again.
        var takesLastEdition =
            _installed.FreeEditions is [var last] && mended.Passages.Any(passage => passage.Conduit.Id.Edition == last);
        return IsWorthMoving(mended, rebuilt, takesLastEdition) ? rebuilt : mended;
    }

    private bool IsWorthMoving(Scheme from, Scheme to, bool isDue = false)
    {
        if (from.Overflow != to.Overflow)
        {
            return to.Overflow < from.Overflow;
        }

        var relieves = from.Overload - to.Overload >= Math.Max(_problem.Settings.MinGain, 1e-9);
        var saves = to.Rules.Count < (1 - LeastSaving) * from.Rules.Count && !_problem.HasHiddenTraffic;
        return (relieves || ((saves || isDue) && to.Overload <= from.Overload)) && to.FitsBesideInstalled;
    }

    /// <summary>The scheme with the largest bundles on links above the ceiling moved into tunnels round them, if any can be.</summary>
    private Scheme? Relieved(Scheme scheme)
    {
        if (
            scheme.Overload == 0
            || _problem.Settings.Solver == SolverChoice.Paper
            || _installed.FreeEditions.Count == 0
        )
        {
            return null;
        }

        var (headroom, finder) = (
            new Headroom(site.Graph, _problem.Settings.Tunnels.Ceiling, scheme.Load),
            new PathFinder(site.Graph)
        );
        var (tunnelled, detours) = (
            scheme.Passages.ToDictionary(passage => passage.Bundle, passage => passage.Conduit.Path),
            new Dictionary<Bundle, int[]>()
        );
        foreach (
            var bundle in _movable
                .Where(bundle => bundle.Rate > 0)
                .OrderByDescending(bundle => bundle.Rate)
                .TakeWhile(_ => !_problem.Hurry.IsCancellationRequested)
        )
        {
            if (
                (tunnelled.GetValueOrDefault(bundle) ?? site.PlainPath(bundle)) is var path
                && Array.Exists(path, link => headroom.On(link) < 0)
            )
            {
                headroom.Add(path, -bundle.Rate);
                var detour = finder.Cheapest(bundle.Ingress, bundle.Egress, (_, link) =>
                    headroom.Admits(link, bundle.Rate) ? headroom.Price(link) : double.PositiveInfinity
                );
                headroom.Add(
                    detour is not null && bundle.Tolerates(detour) ? detours[bundle] = detour : path,
                    bundle.Rate
                );
            }
        }

        return detours.Count == 0
            ? null
            : new Scheme(
                site,
                [.. scheme.Passages.Where(passage => !detours.ContainsKey(passage.Bundle)), .. WithIds([], detours)]
            );
    }

    /// <summary>A new bundle next to a tunnel to its host needs nothing but a tagging rule.</summary>
    private void JoinInstalled(List<Passage> kept, List<Bundle> unserved)
    {
        if (kept.Count == 0 || unserved.Count == 0)
        {
            return;
        }

        var headroom = HeadroomWithout(kept, unserved);
        var ids = kept.DistinctBy(passage => (passage.Bundle.Destination, passage.Conduit.Id))
            .ToLookup(passage => passage.Bundle.Destination, passage => passage.Conduit.Id);
        unserved.RemoveAll(bundle =>
        {
            var conduit = ids[bundle.Destination]
                .SelectMany(id =>
                    site.Graph.Out[bundle.Ingress].Select(link => _installed.Follow(link, id, bundle.Destination))
                )
                .OfType<Conduit>()
                .Where(conduit => headroom.Admits(conduit.Path, bundle.Rate) && bundle.Tolerates(conduit.Path))
                .MinBy(conduit => conduit.Path.Length);
            if (conduit is not null)
            {
                kept.Add(new Passage(bundle, conduit));
                headroom.Add(conduit.Path, bundle.Rate);
            }

            return conduit is not null;
        });
    }

    /// <summary>The best scheme that keeps some passages and routes some bundles anew. All others stay plain.</summary>
    private Scheme Extend(List<Passage> kept, IReadOnlyList<Bundle> bundles)
    {
        var untunnelled = kept.Count == 0 ? _allPlain : new Scheme(site, kept);
        if (bundles.Count == 0 || _installed.FreeEditions.Count == 0)
        {
            return untunnelled;
        }

        var headroom = HeadroomWithout(kept, bundles);
        SolverChoice[] solvers =
            _problem.Settings.Solver == SolverChoice.Default && bundles.Count <= SmallCase
                ? [SolverChoice.Default, SolverChoice.Paper]
                : [_problem.Settings.Solver];
        return solvers
            .Select(solver => Route(solver, headroom.Copy(), bundles))
            .Select(passages => (New: passages, Scheme: new Scheme(site, [.. kept, .. passages])))
            .SelectMany(found =>
                new[] { new Scheme(site, [.. kept, .. Worthwhile(found.New, kept, found.Scheme)]), found.Scheme }
            )
            .Prepend(Relieved(untunnelled) ?? untunnelled)
            .Prepend(untunnelled)
            .MinBy(scheme => scheme.Cost)!;
    }

    private Passage[] Route(SolverChoice solver, Headroom headroom, IReadOnlyList<Bundle> bundles)
    {
        var structures = solver == SolverChoice.Default ? StructureSearch.Build(_problem, headroom, bundles) : [];
        var paths = solver switch
        {
            SolverChoice.Paper => PublishedRouting.Route(_problem.Network, headroom, bundles),
            SolverChoice.Exact => new FewLinksProgram(headroom, bundles).Route(Notes, _problem.Hurry),
            _ => [],
        };

        var router = new FewLinks(headroom);
        var placed = structures.SelectMany(structure => structure).Select(pair => pair.Bundle);
        var leftOver =
            solver == SolverChoice.Paper
                ? []
                : bundles.Except(paths.Keys).Except(placed).OrderByDescending(bundle => bundle.Rate).ToList();
        leftOver.ForEach(bundle => paths[bundle] = router.Route(bundle));
        return WithIds(structures, paths);
    }

    /// <summary>Problem II, for bundles that have their place in a structure and those that only have a path.</summary>
    private Passage[] WithIds(List<(Bundle Bundle, Course Course)[]> structures, Dictionary<Bundle, int[]> paths)
    {
        var covers = BreakPoints.Cover(site.Graph, paths.Values);
        var courseOf = covers.SelectMany(courses => courses).ToDictionary(course => course.Path, PathComparer.Instance);
        var conduits = IdAssignment.Assign(
            _problem.Network,
            [.. structures.Select(structure => structure.Select(pair => pair.Course).ToArray()), .. covers],
            _installed.FreeEditions[0]
        );
        return
        [
            .. structures
                .SelectMany(structure => structure)
                .Concat(paths.Select(pair => (Bundle: pair.Key, Course: courseOf[pair.Value])))
                .Where(pair => conduits.ContainsKey(pair.Course) && pair.Bundle.Tolerates(pair.Course.Path))
                .Select(pair => new Passage(pair.Bundle, conduits[pair.Course])),
        ];
    }

    /// <summary>Leaves out the hosts for which default routes take no more rules than their tunnels add, and have room under the ceiling.</summary>
    private List<Passage> Worthwhile(Passage[] passages, List<Passage> kept, Scheme scheme)
    {
        var users = scheme.Passages.SelectMany(passage => passage.Conduit.Transit).CountBy(rule => rule).ToDictionary();
        var headroom = new Headroom(site.Graph, _problem.Settings.Tunnels.Ceiling, scheme.Load);
        var served = kept.Select(passage => passage.Bundle.Destination).ToHashSet();
        var hosts = passages.GroupBy(passage => passage.Bundle.Destination).ToList();
        while (hosts.RemoveAll(host => !served.Contains(host.Key) && GoesPlain(host)) > 0) { }

        return [.. hosts.SelectMany(host => host)];

        bool GoesPlain(IGrouping<int, Passage> host)
        {
            KeyValuePair<(int, Rule), int>[] uses =
            [
                .. host.SelectMany(passage => passage.Conduit.Transit).CountBy(rule => rule),
            ];
            var rules =
                host.Count()
                + uses.Count(use => users[use.Key] == use.Value)
                + 1
                + scheme.Plain.EntriesOf(host.Key).Sum();
            if (_allPlain.Plain.EntriesOf(host.Key).Sum() > rules)
            {
                return false;
            }

            var after = headroom.Copy();
            var moves = host.Select(passage =>
                    (passage.Bundle.Rate, From: passage.Conduit.Path, To: site.PlainPath(passage.Bundle))
                )
                .ToList();
            moves.ForEach(move => after.Add(move.From, -move.Rate));
            moves.ForEach(move => after.Add(move.To, move.Rate));
            if (moves.SelectMany(move => move.To).Any(link => after.On(link) < Math.Min(0, headroom.On(link))))
            {
                return false;
            }

            headroom = after;
            Array.ForEach(uses, use => users[use.Key] -= use.Value);
            return true;
        }
    }

    /// <summary>With the load of everything but these bundles.</summary>
    private Headroom HeadroomWithout(List<Passage> kept, IEnumerable<Bundle> bundles)
    {
        var headroom = site.Headroom();
        kept.ForEach(passage => headroom.Add(passage.Conduit.Path, passage.Bundle.Rate));
        foreach (var bundle in site.Bundles.Except(bundles).Except(kept.Select(passage => passage.Bundle)))
        {
            headroom.Add(site.PlainPath(bundle), bundle.Rate);
        }

        return headroom;
    }
}
