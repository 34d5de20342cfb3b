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
    private const int SmallCase = 2_000;

    private readonly Problem _problem = site.Problem;
    private readonly InstalledTunnels _installed = site.Installed;
    private readonly Scheme _allPlain = new(site, []);

    public List<string> Notes { get; } = [];

    public int RulesWithoutTunnels => _allPlain.Rules.Count;

    public Scheme Build()
    {
        var kept = site.Eligible.Select(bundle => _installed.ConduitOf(bundle) is { } conduit && bundle.Tolerates(conduit.Path) ? new Passage(bundle, conduit) : null).OfType<Passage>().ToList();
        var unserved = site.Eligible.Except(kept.Select(passage => passage.Bundle))
            .Where(bundle => _installed.ConduitOf(bundle) is not null || !_installed.Delivers(bundle)).ToList();
        var rebuilt = Extend([], site.Eligible);
        if (unserved.Count == site.Eligible.Length)
        {
            return rebuilt;
        }

        JoinInstalled(kept, unserved);
        var mended = Extend(kept, unserved);
        return IsWorthRebuilding(mended, rebuilt, usesEdition: unserved.Count > 0) ? rebuilt : mended;
    }

    private bool IsWorthRebuilding(Scheme mended, Scheme rebuilt, bool usesEdition)
    {
        if (mended.Overflow != rebuilt.Overflow)
        {
            return rebuilt.Overflow < mended.Overflow;
        }

        var relieves = mended.Overload - rebuilt.Overload >= Math.Max(_problem.Settings.MinGain, 1e-9);
        var saves = rebuilt.Rules.Count < (1 - LeastSaving) * mended.Rules.Count && !_problem.HasHiddenTraffic;
        var freesEditions = usesEdition && _installed.FreeEditions.Count == 1;
        return (relieves || ((saves || freesEditions) && rebuilt.Overload <= mended.Overload)) && rebuilt.FitsBesideInstalled;
    }

    /// <summary>A new bundle next to a tunnel to its host needs nothing but a tagging rule.</summary>
    private void JoinInstalled(List<Passage> kept, List<Bundle> unserved)
    {
        if (kept.Count == 0 || unserved.Count == 0)
        {
            return;
        }

        var headroom = HeadroomWithout(kept, unserved);
        var ids = kept.DistinctBy(passage => (passage.Bundle.Destination, passage.Conduit.Id)).ToLookup(passage => passage.Bundle.Destination, passage => passage.Conduit.Id);
        unserved.RemoveAll(bundle =>
        {
            var conduit = ids[bundle.Destination].SelectMany(id => site.Graph.Out[bundle.Ingress].Select(link => _installed.Follow(link, id, bundle.Destination)))
                .OfType<Conduit>().Where(conduit => headroom.Admits(conduit.Path, bundle.Rate) && bundle.Tolerates(conduit.Path)).MinBy(conduit => conduit.Path.Length);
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
        SolverChoice[] solvers = _problem.Settings.Solver == SolverChoice.Default && bundles.Count <= SmallCase ? [SolverChoice.Default, SolverChoice.Paper] : [_problem.Settings.Solver];
        return solvers.Select(solver => Route(solver, headroom.Copy(), bundles))
            .Select(passages => (New: passages, Scheme: new Scheme(site, [.. kept, .. passages])))
            .SelectMany(found => new[] { new Scheme(site, [.. kept, .. Worthwhile(found.New, kept, found.Scheme)]), found.Scheme })
            .Prepend(untunnelled).MinBy(scheme => scheme.Cost)!;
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
        var placed = structures.SelectMany(structure => structure).ToArray();
        var leftOver = solver == SolverChoice.Paper ? [] : bundles.Except(paths.Keys).Except(placed.Select(pair => pair.Bundle)).OrderByDescending(bundle => bundle.Rate).ToList();
        leftOver.ForEach(bundle => paths[bundle] = router.Route(bundle));

        var covers = BreakPoints.Cover(site.Graph, paths.Values);
        var courseOf = covers.SelectMany(courses => courses).ToDictionary(course => course.Path, PathComparer.Instance);
        var conduits = IdAssignment.Assign(_problem.Network, [.. structures.Select(structure => structure.Select(pair => pair.Course).ToArray()), .. covers], _installed.FreeEditions[0]);
        return [.. placed.Concat(paths.Select(pair => (Bundle: pair.Key, Course: courseOf[pair.Value])))
            .Where(pair => conduits.ContainsKey(pair.Course) && pair.Bundle.Tolerates(pair.Course.Path))
            .Select(pair => new Passage(pair.Bundle, conduits[pair.Course]))];
    }

    /// <summary>Leaves out the hosts for which default routes take no more rules than their tunnels add, and have room under the ceiling.</summary>
    private List<Passage> Worthwhile(Passage[] passages, List<Passage> kept, Scheme scheme)
    {
        var users = scheme.Passages.SelectMany(passage => passage.Conduit.Transit).CountBy(rule => rule).ToDictionary();
        var headroom = new Headroom(site.Graph, _problem.Settings.Tunnels.Ceiling, scheme.Load);
        var served = kept.Select(passage => passage.Bundle.Destination).ToHashSet();
        var hosts = passages.GroupBy(passage => passage.Bundle.Destination).ToList();
        while (hosts.RemoveAll(host => !served.Contains(host.Key) && GoesPlain(host)) > 0)
        {
        }

        return [.. hosts.SelectMany(host => host)];

        bool GoesPlain(IGrouping<int, Passage> host)
        {
            KeyValuePair<(int, Rule), int>[] uses = [.. host.SelectMany(passage => passage.Conduit.Transit).CountBy(rule => rule)];
            var rules = host.Count() + uses.Count(use => users[use.Key] == use.Value) + 1 + scheme.Plain.EntriesOf(host.Key).Sum();
            if (_allPlain.Plain.EntriesOf(host.Key).Sum() > rules)
            {
                return false;
            }

            var after = headroom.Copy();
            var moves = host.Select(passage => (passage.Bundle.Rate, From: passage.Conduit.Path, To: _allPlain.Plain.Routes.TreePath(host.Key, passage.Bundle.Ingress))).ToList();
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
            headroom.Add(_allPlain.Plain.Routes.TreePath(bundle.Destination, bundle.Ingress), bundle.Rate);
        }

        return headroom;
    }
}
