using Google.OrTools.LinearSolver;
using NorthboundTE.Core;

namespace NorthboundTE.Strategies.Programs;

/// <summary>A linear program for OR-Tools, or the integer program that it relaxes.</summary>
internal sealed class LinearProgram : IDisposable
{
    public const int MostIntegerVariables = 20_000;

    /// <summary>A limit on work, not time, so that the same input gives the same plan.</summary>
    private const int MostNodes = 2_000;

    private readonly Solver _solver;
    private readonly SolverRun _run;
    private readonly bool _integer;

    /// <exception cref="InputException">It is an integer program too large to finish.</exception>
    public LinearProgram(string name, bool integer, int variables)
    {
        if (integer && variables > MostIntegerVariables)
        {
            throw new InputException(
                $"--solver exact is for small cases: {name} would have {variables} variables, and the limit is {MostIntegerVariables}; use --solver default"
            );
        }

        (Name, _integer) = (name, integer);
        _solver = integer ? CreateIntegerSolver() : CreateLinearSolver();
        _run = new SolverRun(_solver);
    }

    public string Name { get; }

    /// <summary>Whether the last solution is known to be the best.</summary>
    public bool IsOptimal { get; private set; }

    /// <summary>A decision: 0 or 1, or anything between in the relaxation.</summary>
    public Variable Choice() => _solver.MakeVar(0, 1, _integer, "");

    public Variable Quantity(double most = double.PositiveInfinity) => _solver.MakeNumVar(0, most, "");

    public Constraint AtMost(double bound) => _solver.MakeConstraint(double.NegativeInfinity, bound);

    public Constraint AtLeast(double bound) => _solver.MakeConstraint(bound, double.PositiveInfinity);

    public Constraint Exactly(double value) => _solver.MakeConstraint(value, value);

    /// <summary>False if there is no solution, or time ran out before one was found.</summary>
    public bool Minimise(IEnumerable<(Variable Variable, double Cost)> objective, CancellationToken hurry)
    {
        foreach (var (variable, cost) in objective)
        {
            _solver.Objective().SetCoefficient(variable, cost);
        }

        _solver.Objective().SetMinimization();
        var status = _run.Solve(hurry);
        IsOptimal = status == Solver.ResultStatus.OPTIMAL;

        // A relaxation is used as a bound and as a guide for rounding, and is neither until it is solved.
        return IsOptimal || (_integer && status == Solver.ResultStatus.FEASIBLE);
    }

    /// <summary>For the operator, if the integer program stopped short of a proof.</summary>
    public IEnumerable<string> Caveats() =>
        IsOptimal ? [] : [$"{Name} stopped at its limit, so its solution may not be the best"];

    public void Dispose() => _run.Dispose();

    private static Solver CreateIntegerSolver()
    {
        var solver = Solver.CreateSolver("SCIP");

        // By default SCIP takes Ctrl-C for itself, and the process never hears of it.
        solver.SetSolverSpecificParametersAsString($"limits/totalnodes = {MostNodes}\nmisc/catchctrlc = FALSE");
        return solver;
    }

    // Not CLP: it takes Ctrl-C too and cannot be interrupted, and OR-Tools has no setting for either.
    private static Solver CreateLinearSolver() => Solver.CreateSolver("GLOP");
}
