using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>
/// Gives every rule that sends packets over a link a backup for when that link's port is down. A neighbour whose own
/// rules deliver them is best, as it costs no entry. Otherwise a label takes them to the nearest switch whose rules do,
/// or all the way. It changes no normal path, and keeps installed backups while they work.
/// </summary>
internal sealed class ProtectLinks
{
    /// <summary>
    /// Peaks that agree to so many digits are as good as each other, and an existing group then wins.
    /// </summary>
    private const int PeakDigits = 2;

    private readonly Problem _problem;
    private readonly Ledger _ledger;
    private readonly TrafficMap _traffic;
    private readonly BackupCandidates _candidates;
    private readonly BackupTrial _trial;
    private readonly BackupBudget _budget;
    private readonly LoopCheck _loopCheck;
    private readonly Dictionary<(int Cable, int Link), double> _loadAfterCut = [];
    private readonly Dictionary<int, double> _peakAfterCut = [];
    private readonly List<Exposure> _exposures = [];
    private readonly double _normalPeak;

    private ProtectLinks(ProtectionProblem protection)
    {
        _problem = protection.Problem;
        _ledger = protection.Ledger.Copy();
        _normalPeak = _ledger.PeakUtilization;
        _traffic = new TrafficMap(_problem, protection.Rules, protection.Flows);
        _candidates = new BackupCandidates(_problem, _traffic.Policies);
        _trial = new BackupTrial(_problem, _traffic);
        _budget = new BackupBudget(_problem, _ledger, protection.IgnoresTableRoom);
        _loopCheck = new LoopCheck(_traffic, _problem.Network);
    }

    public static BackupLayer Run(ProtectionProblem protection) => new ProtectLinks(protection).Run();

    private BackupLayer Run()
    {
        ForgetPacketsCutOff();

        // Those nearest their hosts have the least choice, and go first.
        var rules = _traffic
            .Rules.OrderBy(rule => rule.Crossings.Values.Min(crossing => crossing.LinksAhead.Count))
            .ThenByDescending(rule => rule.Crossings.Count)
            .ToArray();
        var open = Array.ConvertAll(rules, KeepInstalled);
        foreach (var (rule, rest) in rules.Zip(open).Where(pair => pair.Second.Crossings.Length > 0))
        {
            Protect(rule, rest);
        }

        var backups =
            from rule in rules
            from chosen in rule.Backups
            select new RuleBackup(rule.Switch, rule.Rule, chosen.Variant, chosen.Backup);
        return new BackupLayer([.. backups], _exposures);
    }

    /// <summary>
    /// No backup helps packets whose host lies beyond a bridge. Those that only take a detour over it still need one.
    /// </summary>
    private void ForgetPacketsCutOff()
    {
        foreach (var rule in _traffic.Rules)
        {
            var cutOff = rule.Crossings.Values.Where(crossing => !_trial.HasWayOn(rule, crossing)).ToArray();
            foreach (var crossing in cutOff)
            {
                rule.Crossings.Remove(crossing.Arrival);
            }
        }
    }

    /// <summary>Keeps a rule's installed backups that still work, and returns the packets that have none.</summary>
    private RulePart KeepInstalled(LinkRule rule)
    {
        var whole = new RulePart(Variant: null, [.. rule.Crossings.Values]);
        if (_budget.WhyNoGroupsOn(rule.Switch) is not null)
        {
            return whole;
        }

        var withoutVariant = new List<RulePart>();
        foreach (var part in rule.IsForOneHost ? [whole] : rule.Split(whole))
        {
            if (part.Variant is null || !TryInstalled(rule, part))
            {
                withoutVariant.Add(part);
            }
        }

        var rest = RulePart.Joining(withoutVariant);
        return rest.Crossings.Length > 0 && TryInstalled(rule, rest) ? RulePart.Joining([]) : rest;
    }

    private bool TryInstalled(LinkRule rule, RulePart part)
    {
        var inPort = part.Crossings[0].Arrival.InPort;
        var variantKey = new RuleKey(
            Priorities.OfBackupVariant(rule.Rule),
            part.Variant ?? rule.Rule.Match.WithInPort(inPort)
        );
        var ownPath = part.Variant is null ? _problem.InstalledBackups.PathOf(rule.Switch, rule.Rule.Key) : null;
        var path = ownPath ?? _problem.InstalledBackups.PathOf(rule.Switch, variantKey);
        return path is not null && _candidates.IsUsable(rule, path) && TryCheapest(rule, part, [path], out _);
    }

    /// <summary>Returns whether all of the packets got a backup.</summary>
    private bool Protect(LinkRule rule, RulePart part)
    {
        var obstacle = _problem.IsOutOfTime ? "time ran out" : _budget.WhyNoGroupsOn(rule.Switch);
        if (obstacle is null && TryProtect(rule, part, out obstacle))
        {
            return true;
        }

        if (obstacle is null && part.Variant is null && !rule.IsForOneHost)
        {
            return ProtectByHost(rule, [.. rule.Split(part)]);
        }

        _exposures.Add(
            new Exposure(rule.Link, obstacle ?? "no way round keeps to the waypoints and to other apps' rules")
        );
        return false;
    }

    private bool TryProtect(LinkRule rule, RulePart part, out string? obstacle)
    {
        obstacle = null;
        var neighbours = _candidates.Neighbours(rule).ToArray();
        var onward = neighbours.Where(path => CountTurningBack(part, path) == 0);
        return TryCheapest(rule, part, onward, out _)
            || TryCheapest(rule, part, neighbours.Concat(_candidates.Bypasses(rule, part)), out obstacle);
    }

    /// <summary>
    /// A rule for many hosts may have no one backup that suits them all. It then takes the neighbour that suits most,
    /// and the others get a variant each.
    /// </summary>
    private bool ProtectByHost(LinkRule rule, RulePart[] parts)
    {
        var suited = _candidates.Neighbours(rule).Select(SuitedBy).MaxBy(alike => alike.Length) ?? [];

        // The rule's own backup also takes the packets that get no variant, whether or not it suits them.
        var haveVariants = ProtectEach(rule, parts.Except(suited));
        if (haveVariants && suited.Length > 0 && TryProtect(rule, RulePart.Joining(suited), out _))
        {
            return true;
        }

        return ProtectEach(rule, suited) && haveVariants;

        RulePart[] SuitedBy(BackupPath path) =>
            Array.FindAll(parts, part =>
                CountTurningBack(part, path) == 0 && _trial.AddedLoad(rule, part.Crossings, path) is not null
            );
    }

    private bool ProtectEach(LinkRule rule, IEnumerable<RulePart> parts)
    {
        var areAllProtected = true;
        foreach (var part in parts)
        {
            areAllProtected &= Protect(rule, part);
        }

        return areAllProtected;
    }

    private int CountTurningBack(RulePart part, BackupPath path)
    {
        var port = path.FirstPort(_problem.Network);
        return part.Crossings.Count(crossing => crossing.Arrival.InPort == port);
    }

    /// <summary>
    /// Takes the path that needs the fewest entries, of those that work. Among equals, it takes the one that loads
    /// links least.
    /// </summary>
    /// <param name="obstacle">If it takes none: why one that works does not fit, if there is one.</param>
    private bool TryCheapest(LinkRule rule, RulePart part, IEnumerable<BackupPath> paths, out string? obstacle)
    {
        obstacle = null;

        // A variant for a port would tie with those for its hosts.
        var mayTurnBack = part.Variant is not null || rule.Backups.Count == 0;
        var byEntries = paths
            .Where(path => mayTurnBack || CountTurningBack(part, path) == 0)
            .Select(path => BackupsAlong(rule, part, path))
            .GroupBy(_budget.NewEntries)
            .OrderBy(equals => equals.Key);
        foreach (var equals in byEntries)
        {
            foreach (var (backups, addedLoad, _) in WorkingInOrder(rule, part, equals))
            {
                if (_budget.Obstacle(rule, backups) is { } lacking)
                {
                    obstacle ??= lacking;
                }
                else if (TryTake(rule, backups, addedLoad))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>
    /// A switch sends packets back the way they came only by IN_PORT. That must be under a match on the port: after a
    /// second failure, a packet from elsewhere would take its label to a switch where it means another bypass.
    /// </summary>
    private ChosenBackup[] BackupsAlong(LinkRule rule, RulePart part, BackupPath path)
    {
        var port = path.FirstPort(_problem.Network);
        var backup = new Backup(port, TurnsBack: false, path.ToBypass(_problem.Network));
        var onward = new ChosenBackup(part.Variant, backup, path);
        var turningBack = CountTurningBack(part, path);
        if (turningBack == 0)
        {
            return [onward];
        }

        var namesPort = (part.Variant ?? rule.Rule.Match).InPort is not null;
        var variant = namesPort ? part.Variant : rule.Rule.Match.WithInPort(port);
        var back = new ChosenBackup(variant, backup with { TurnsBack = true }, path);
        return turningBack == part.Crossings.Length ? [back] : [back, onward];
    }

    private IEnumerable<Working> WorkingInOrder(LinkRule rule, RulePart part, IEnumerable<ChosenBackup[]> candidates)
    {
        var cable = _problem.Network.CableOf(rule.Link);
        var peakSoFar = _peakAfterCut.GetValueOrDefault(cable, _normalPeak);
        var working = new List<Working>();
        foreach (var backups in candidates)
        {
            if (_trial.AddedLoad(rule, part.Crossings, backups[0].Path) is { } addedLoad)
            {
                working.Add(new Working(backups, addedLoad, PeakWith(cable, addedLoad)));
            }
        }

        return working
            .OrderBy(choice => Math.Round(Math.Max(choice.Peak, peakSoFar), PeakDigits))
            .ThenBy(choice => _budget.NewGroups(rule, choice.Backups))
            .ThenBy(choice => choice.Peak)
            .ThenBy(choice => choice.AddedLoad.Count);
    }

    private double PeakWith(int cable, Dictionary<int, double> addedLoad)
    {
        var peak = 0.0;
        foreach (var (link, rate) in addedLoad)
        {
            var load = _ledger.Load[link] + _loadAfterCut.GetValueOrDefault((cable, link)) + rate;
            peak = Math.Max(peak, load / _problem.Graph.Capacity[link]);
        }

        return peak;
    }

    private bool TryTake(LinkRule rule, ChosenBackup[] backups, Dictionary<int, double> addedLoad)
    {
        rule.Backups.AddRange(backups);
        if (!_loopCheck.TryAdmit(rule))
        {
            rule.Backups.RemoveRange(rule.Backups.Count - backups.Length, backups.Length);
            return false;
        }

        _budget.Book(rule, backups);
        var cable = _problem.Network.CableOf(rule.Link);
        _peakAfterCut[cable] = Math.Max(
            _peakAfterCut.GetValueOrDefault(cable, _normalPeak),
            PeakWith(cable, addedLoad)
        );
        foreach (var (link, rate) in addedLoad)
        {
            _loadAfterCut[(cable, link)] = _loadAfterCut.GetValueOrDefault((cable, link)) + rate;
        }

        return true;
    }

    /// <param name="Peak">The utilisation of the busiest link that it adds load to.</param>
    private sealed record Working(ChosenBackup[] Backups, Dictionary<int, double> AddedLoad, double Peak);
}
