namespace NorthboundTE.Core.Settings;

/// <summary>The algorithm that solves a strategy's problem.</summary>
public enum SolverChoice
{
    Default,

    /// <summary>The algorithm as published.</summary>
    Paper,

    /// <summary>The paper's integer program, for small cases.</summary>
    Exact,
}
