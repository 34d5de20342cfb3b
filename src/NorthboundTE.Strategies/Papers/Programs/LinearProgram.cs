using Google.OrTools.LinearSolver;
using NorthboundTE.Core;

namespace NorthboundTE.Strategies.Papers.Programs;

/// <summary>A linear program for OR-Tools, or the integer program that it relaxes.</summary>
internal sealed class LinearProgram : IDisposable
{
    /// <summary>A larger integer program does not finish in a time that anyone would wait.</summary>
    public const int MostIntegerVariables = 20_000;

    /// <summary>A limit on work, not time, so that the same input gives the same plan.</summary>
    private const int MostNodes = 2_000;

    private readonly Solver _solver;
    private readonly SolverRun _run;
    private readonly bool _isInteger;

    /// <exception cref="InputException">It is an integer program too large to finish.</exception>
    public LinearProgram(string name, bool integer, int variables)
    {
        if (integer && variables > MostIntegerVariables)
        {
            throw new InputException(
                $"--solver exact is for small cases: {name} would have {variables} variables, "
                    + $"and the limit is {MostIntegerVariables}; use --solver default"
            );
        }

        Name = name;
        _isInteger = integer;
        _solver = integer ? CreateIntegerSolver() : CreateLinearSolver();
        _run = new SolverRun(_solver);
    }

    public string Name { get; }

    /// <summary>Whether the last solution is known to be the best.</summary>
    public bool IsOptimal { get; private set; }

    /// <summary>The simplex iterations of the last solve.</summary>
    public long Iterations => _solver.Iterations();

    /// <summary>Whether an integer program's solution makes a choice, allowing for the solver's rounding.</summary>
    public static bool IsChosen(Variable choice) => choice.SolutionValue() > 0.5;

    /// <summary>Adds each of these variables to the left side of a constraint.</summary>
    public static Constraint Summing(Constraint constraint, IEnumerable<Variable> variables)
    {
        foreach (var variable in variables)
        {
            constraint.SetCoefficient(variable, 1);
        }

        return constraint;
    }

    /// <summary>A decision: 0 or 1, or anything between in the relaxation.</summary>
    public Variable Choice() => _solver.MakeVar(0, 1, _isInteger, "");

    /// <summary>So many decisions, of which exactly one is 1.</summary>
    public Variable[] OneOf(int count)
    {
        var choices = Enumerable.Range(0, count).Select(_ => Choice()).ToArray();
        Summing(Exactly(1), choices);
        return choices;
    }

    public Variable Quantity(double most = double.PositiveInfinity) => _solver.MakeNumVar(0, most, "");

    public Constraint AtMost(double bound) => _solver.MakeConstraint(double.NegativeInfinity, bound);

    public Constraint AtLeast(double bound) => _solver.MakeConstraint(bound, double.PositiveInfinity);

    public Constraint Exactly(double value) => _solver.MakeConstraint(value, value);

    /// <summary>False if there is no solution, or time ran out before one was found.</summary>
    public bool Minimise(IEnumerable<(Variable Variable, double Cost)> objective, CancellationToken softDeadline)
    {
        foreach (var (variable, cost) in objective)
        {
            _solver.Objective().SetCoefficient(variable, cost);
        }

        _solver.Objective().SetMinimization();
        var status = _run.Solve(softDeadline);
        IsOptimal = status == Solver.ResultStatus.OPTIMAL;

        // A relaxation is used as a bound and as a guide for rounding, and is neither until it is solved.
        return IsOptimal || (_isInteger && status == Solver.ResultStatus.FEASIBLE);
    }

    /// <summary>For the operator, if the program stopped short of a proof.</summary>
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
    private static Solver CreateLinearSolver()
    {
        var solver = Solver.CreateSolver("GLOP");

        // Our rows count entries or shares of the peak, so they need no scaling. With presolve, WEI-A takes ten
        // times as long.
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false use_scaling: false");
        return solver;
    }
}
