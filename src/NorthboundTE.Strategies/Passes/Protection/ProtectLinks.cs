using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Backups;
using NorthboundTE.Strategies.State.Delegations;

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

    /// <summary>
    /// A rule's packets by the port and the address that they arrive with, each with the match that singles them out.
    /// </summary>
    private static IEnumerable<RulePart> Split(LinkRule rule) =>
        from crossing in rule.Crossings.Values
        group crossing by (crossing.Arrival.InPort, crossing.Arrival.Packet.EthDst) into alike
        select new RulePart(rule.Rule.Match.WithInPort(alike.Key.InPort).WithEthDst(alike.Key.EthDst), [.. alike]);

    private static RulePart Whole(LinkRule rule) => new(Variant: null, [.. rule.Crossings.Values]);

    private BackupLayer Run()
    {
        ForgetPacketsCutOff();

        // Those nearest their hosts have the least choice, and go first.
        var rules = _traffic
            .Rules.OrderBy(rule => rule.Crossings.Values.Min(crossing => crossing.LinksAhead.Length))
            .ThenByDescending(rule => rule.Crossings.Count)
            .ToArray();
        var open = new List<(LinkRule Rule, RulePart? Part)>();
        foreach (var rule in rules)
        {
            open.AddRange(KeepInstalled(rule).Select(part => (rule, part)));
        }

        foreach (var (rule, part) in open)
        {
            Protect(rule, part);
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

    /// <summary>
    /// Keeps a rule's installed backups that still work, and returns the parts that have none: null for all of it.
    /// </summary>
    private List<RulePart?> KeepInstalled(LinkRule rule)
    {
        if (_budget.WhyNoGroupsOn(rule.Switch) is not null)
        {
            return [null];
        }

        if (TryInstalled(rule, Whole(rule)))
        {
            return [];
        }

        if (rule.Rule.Match.Mask.EthDst == MacAddress.AllOnes)
        {
            return [null];
        }

        var open = new List<RulePart?>();
        foreach (var part in Split(rule))
        {
            if (!TryInstalled(rule, part))
            {
                open.Add(part);
            }
        }

        return rule.Backups.Count == 0 ? [null] : open;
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

    /// <param name="part">Null for all of the rule's packets.</param>
    private void Protect(LinkRule rule, RulePart? part)
    {
        var obstacle = _problem.IsOutOfTime ? "time ran out" : _budget.WhyNoGroupsOn(rule.Switch);
        if (obstacle is not null)
        {
            _exposures.Add(new Exposure(rule.Link, obstacle));
            return;
        }

        var packets = part ?? Whole(rule);
        var neighbours = _candidates.Neighbours(rule).ToArray();
        var onward = neighbours.Where(path => CountTurningBack(packets, path) == 0);
        var isProtected =
            TryCheapest(rule, packets, onward, out _)
            || TryCheapest(rule, packets, neighbours.Concat(_candidates.Bypasses(rule, packets)), out obstacle);
        if (isProtected)
        {
            return;
        }

        // A rule for many hosts may have no one backup that suits them all.
        if (part is null && obstacle is null && rule.Rule.Match.Mask.EthDst != MacAddress.AllOnes)
        {
            foreach (var narrower in Split(rule))
            {
                Protect(rule, narrower);
            }

            return;
        }

        _exposures.Add(
            new Exposure(rule.Link, obstacle ?? "no way round keeps to the waypoints and to other apps' rules")
        );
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
        var byEntries = paths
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
