using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Delegation.Detours;
using NorthboundTE.Strategies.Programs;

namespace NorthboundTE.Strategies.Delegation.Choosing;

/// <summary>
/// The integer program over detours: one 0-1 decision for each option and period. With the templates fixed it is the paper's RS-Alloc.
/// With them free it makes both of the paper's steps at once.
/// </summary>
internal sealed class DetourProgram : IDisposable
{
    private const double Mbit = 1e6;

    private readonly Outlook _outlook;
    private readonly LinearProgram _program;
    private readonly Dictionary<Option, Variable>[] _inForce;
    private readonly Constraint[][] _tables;
    private readonly List<(Variable Variable, double Cost)> _objective = [];

    public DetourProgram(string name, Outlook outlook, IReadOnlyList<Option> options, int periods)
    {
        (_outlook, _program) = (outlook, new LinearProgram(name, integer: true, options.Count * periods));
        _inForce =
        [
            .. Enumerable
                .Range(0, periods)
                .Select(period =>
                    options
                        .Where(option => option.IsOpenIn(period))
                        .ToDictionary(option => option, _ => _program.Choice())
                ),
        ];
        _tables = [.. Enumerable.Range(0, periods).Select(KeepTablesWithinRoom)];
        for (var period = 0; period < periods; period++)
        {
            SendEachPacketOneWay(period);
            KeepLinksWithinCapacity(period);
        }
    }

    /// <summary>Equation 19: each of these templates has a remote switch in every period.</summary>
    public void RequireRemoteFor(IReadOnlyList<Template> templates)
    {
        foreach (
            var byTemplate in _inForce.Select(inForce =>
                inForce.ToLookup(pair => pair.Key.Detour.Template, pair => pair.Value)
            )
        )
        {
            foreach (var template in templates)
            {
                Sum(_program.Exactly(1), byTemplate[template]);
            }
        }
    }

    public void ChargeForRunning() =>
        _objective.AddRange(
            _inForce.SelectMany(
                (inForce, period) => inForce.Select(pair => (pair.Value, _outlook.Costs.Running(pair.Key, period)))
            )
        );

    /// <summary>An option starts where it is in force and was not in the period before.</summary>
    public void ChargeForStarting()
    {
        foreach (var (period, inForce) in _inForce.Index())
        {
            foreach (var (option, chosen) in inForce.Where(pair => period > 0 || !pair.Key.IsInstalled))
            {
                var starts = Sum(_program.AtMost(0), [chosen]);
                starts.SetCoefficient(Charged(_outlook.Costs.Starting(option, period)), -1);
                if (period > 0)
                {
                    starts.SetCoefficient(_inForce[period - 1][option], -1);
                }
            }
        }
    }

    /// <summary>A whole port's new flows take the slow path where its detour returns by a port that is delegated too.</summary>
    public void ChargeForSlowPaths()
    {
        foreach (var inForce in _inForce.Where(_ => _outlook.Costs.SlowPath > 0))
        {
            var byIngress = inForce.ToLookup(pair => pair.Key.Detour.Template.Ingress, pair => pair.Value);
            foreach (var (option, chosen) in inForce.Where(pair => byIngress.Contains(pair.Key.Detour.Cable.Near)))
            {
                var returns = option.Detour.Cable.Near;
                var both =
                    returns == option.Detour.Template.Ingress
                        ? Sum(_program.AtMost(0), [chosen])
                        : Sum(_program.AtMost(1), byIngress[returns].Append(chosen));
                both.SetCoefficient(Charged(_outlook.Costs.SlowPath), -1);
            }
        }
    }

    public Schedule Solve() =>
        _program.Minimise(_objective, _outlook.Hurry)
            ? new Schedule([
                .. _inForce.Select(inForce =>
                    inForce.Where(pair => pair.Value.SolutionValue() > 0.5).Select(pair => pair.Key).ToArray()
                ),
            ])
            : Schedule.None;

    public void Dispose() => _program.Dispose();

    /// <summary>Equations 5 and 20: what a switch lends, less what it frees, is at most what it has spare.</summary>
    private Constraint[] KeepTablesWithinRoom(int period)
    {
        Constraint[] tables = [.. _outlook.Spare[period].Select(spare => _program.AtMost(spare))];
        foreach (var (option, chosen) in _inForce[period])
        {
            tables[option.Detour.Origin].SetCoefficient(chosen, -option[period].Freed);
            tables[option.Detour.Remote].SetCoefficient(chosen, option[period].Borrowed);
        }

        return tables;
    }

    /// <summary>Of the templates that share a packet at most one is in force, and only on a switch that sets entries aside for backflow rules.</summary>
    private void SendEachPacketOneWay(int period)
    {
        foreach (var origin in _inForce[period].GroupBy(pair => pair.Key.Detour.Origin))
        {
            var delegates = _program.Choice();
            _tables[period][origin.Key].SetCoefficient(delegates, _outlook.Backflows(period, origin.Key));
            foreach (var port in origin.GroupBy(pair => pair.Key.Detour.Template.Ingress))
            {
                foreach (var slice in port.All(pair => pair.Key.IsWholePort) ? [Slice.Whole] : Slice.Quarters)
                {
                    Sum(
                            _program.AtMost(0),
                            port.Where(pair => pair.Key.Detour.Template.Slice.Overlaps(slice))
                                .Select(pair => pair.Value)
                        )
                        .SetCoefficient(delegates, -1);
                }
            }
        }
    }

    /// <summary>Equations 21 and 22: a detour loads its cable both ways.</summary>
    private void KeepLinksWithinCapacity(int period)
    {
        var uses = _inForce[period]
            .SelectMany(
                pair => new[] { pair.Key.Detour.Cable.Out, pair.Key.Detour.Cable.Back },
                (pair, link) => (Link: link, Option: pair.Key, Chosen: pair.Value)
            );
        foreach (
            var link in uses.GroupBy(use => use.Link)
                .Where(link => link.Sum(use => use.Option[period].Traffic) > _outlook.Headroom[period][link.Key])
        )
        {
            var capacity = _program.AtMost(_outlook.Headroom[period][link.Key] / Mbit);
            foreach (var (_, option, chosen) in link)
            {
                capacity.SetCoefficient(chosen, option[period].Traffic / Mbit);
            }
        }
    }

    private Variable Charged(double cost, double most = 1)
    {
        _objective.Add((_program.Quantity(most), cost));
        return _objective[^1].Variable;
    }

    private static Constraint Sum(Constraint constraint, IEnumerable<Variable> variables)
    {
        foreach (var variable in variables)
        {
            constraint.SetCoefficient(variable, 1);
        }

        return constraint;
    }
}
