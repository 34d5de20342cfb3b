using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Papers.Delegation;

/// <summary>
/// The integer program over detours: one 0-1 decision for each option and period. With the templates fixed it is the
/// paper's RS-Alloc. With them free it makes both of the paper's steps at once.
/// </summary>
internal sealed class DetourProgram : IDisposable
{
    private readonly DelegationProblem _problem;
    private readonly LinearProgram _program;
    private readonly Decision[][] _decisions;
    private readonly List<(Variable Variable, double Cost)> _objective = [];

    public DetourProgram(string name, DelegationProblem problem, IReadOnlyList<DetourOption> options, int periods)
    {
        _problem = problem;
        _program = new LinearProgram(name, integer: true, options.Count * periods);
        _decisions = [.. Enumerable.Range(0, periods).Select(period => NewDecisions(options, period))];
        var tables = Enumerable.Range(0, periods).Select(KeepTablesWithinRoom).ToArray();
        for (var period = 0; period < periods; period++)
        {
            SendEachPacketOneWay(period, tables[period]);
            KeepLinksWithinCapacity(period);
        }
    }

    /// <summary>Equation 19: each of these templates has a remote switch in every period.</summary>
    public void RequireRemoteFor(IReadOnlyList<Template> templates)
    {
        foreach (var decisions in _decisions)
        {
            var byTemplate = decisions.ToLookup(decision => decision.Option.Template, decision => decision.IsInForce);
            foreach (var template in templates)
            {
                LinearProgram.Summing(_program.Exactly(1), byTemplate[template]);
            }
        }
    }

    public void ChargeForRunning()
    {
        foreach (var (period, decisions) in _decisions.Index())
        {
            foreach (var (option, isInForce) in decisions)
            {
                _objective.Add((isInForce, _problem.Costs.Running(option, period)));
            }
        }
    }

    /// <summary>An option starts where it is in force and was not in the period before.</summary>
    public void ChargeForStarting()
    {
        var before = new Dictionary<DetourOption, Variable>();
        foreach (var (period, decisions) in _decisions.Index())
        {
            foreach (var (option, isInForce) in decisions.Where(decision => period > 0 || !decision.Option.IsInstalled))
            {
                var starts = LinearProgram.Summing(_program.AtMost(0), [isInForce]);
                starts.SetCoefficient(NewCharge(_problem.Costs.Starting(option, period)), -1);
                if (period > 0)
                {
                    starts.SetCoefficient(before[option], -1);
                }
            }

            before = decisions.ToDictionary(decision => decision.Option, decision => decision.IsInForce);
        }
    }

    /// <summary>
    /// A whole port's new flows take the slow path where its detour returns by a port that is delegated too.
    /// </summary>
    public void ChargeForSlowPaths()
    {
        if (_problem.Costs.SlowPath <= 0)
        {
            return;
        }

        foreach (var decisions in _decisions)
        {
            var byIngress = decisions.ToLookup(
                decision => decision.Option.Template.Ingress,
                decision => decision.IsInForce
            );
            foreach (var (option, isInForce) in decisions)
            {
                var returnPort = option.Detour.Cable.Near;
                if (!byIngress.Contains(returnPort))
                {
                    continue;
                }

                var bothDelegated =
                    returnPort == option.Template.Ingress
                        ? LinearProgram.Summing(_program.AtMost(0), [isInForce])
                        : LinearProgram.Summing(_program.AtMost(1), byIngress[returnPort].Append(isInForce));
                bothDelegated.SetCoefficient(NewCharge(_problem.Costs.SlowPath), -1);
            }
        }
    }

    public Schedule Solve()
    {
        if (!_program.Minimise(_objective, _problem.SoftDeadline))
        {
            return Schedule.None;
        }

        return new Schedule([.. _decisions.Select(Chosen)]);
    }

    public void Dispose() => _program.Dispose();

    private static DetourOption[] Chosen(Decision[] decisions) =>
        [.. from decision in decisions where LinearProgram.IsChosen(decision.IsInForce) select decision.Option];

    private Decision[] NewDecisions(IReadOnlyList<DetourOption> options, int period) =>
        [.. from option in options where option.IsOpenIn(period) select new Decision(option, _program.Choice())];

    /// <summary>Equations 5 and 20: what a switch lends, less what it frees, is at most what it has spare.</summary>
    private Constraint[] KeepTablesWithinRoom(int period)
    {
        var ledger = _problem.Undelegated(period);
        var tables = _problem.Graph.Switches.Select(@switch => _program.AtMost(ledger.Spare(@switch))).ToArray();
        foreach (var (option, isInForce) in _decisions[period])
        {
            tables[option.Origin].SetCoefficient(isInForce, -option[period].Freed);
            tables[option.Remote].SetCoefficient(isInForce, option[period].Borrowed);
        }

        return tables;
    }

    /// <summary>
    /// Of the templates that share a packet at most one is in force, and only on a switch that sets entries aside for
    /// backflow rules.
    /// </summary>
    private void SendEachPacketOneWay(int period, Constraint[] tables)
    {
        foreach (var ofOrigin in _decisions[period].GroupBy(decision => decision.Option.Origin))
        {
            var delegates = _program.Choice();
            tables[ofOrigin.Key].SetCoefficient(delegates, _problem.Backflows(period, ofOrigin.Key));
            foreach (var ofPort in ofOrigin.GroupBy(decision => decision.Option.Template.Ingress))
            {
                var slices = ofPort.All(decision => decision.Option.IsWholePort) ? [Slice.Whole] : Slice.Quarters;
                foreach (var slice in slices)
                {
                    var overlapping =
                        from decision in ofPort
                        where decision.Option.Template.Slice.Overlaps(slice)
                        select decision.IsInForce;
                    LinearProgram.Summing(_program.AtMost(0), overlapping).SetCoefficient(delegates, -1);
                }
            }
        }
    }

    /// <summary>Equations 21 and 22: a detour loads its cable both ways.</summary>
    private void KeepLinksWithinCapacity(int period)
    {
        var byLink =
            from decision in _decisions[period]
            let cable = decision.Option.Detour.Cable
            from link in new[] { cable.Out, cable.Back }
            group decision by link;
        foreach (var crossing in byLink)
        {
            var headroom = Math.Max(0, _problem.Undelegated(period).Headroom(crossing.Key));
            if (crossing.Sum(decision => decision.Option[period].Traffic) <= headroom)
            {
                continue;
            }

            var capacity = _program.AtMost(headroom / DelegationCosts.BitsPerMbit);
            foreach (var (option, isInForce) in crossing)
            {
                capacity.SetCoefficient(isInForce, option[period].Traffic / DelegationCosts.BitsPerMbit);
            }
        }
    }

    /// <summary>A variable between 0 and 1 that costs so much.</summary>
    private Variable NewCharge(double cost)
    {
        var charge = _program.Quantity(most: 1);
        _objective.Add((charge, cost));
        return charge;
    }

    private sealed record Decision(DetourOption Option, Variable IsInForce);
}
