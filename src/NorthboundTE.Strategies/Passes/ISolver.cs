using NorthboundTE.Strategies.Presets;

namespace NorthboundTE.Strategies.Passes;

/// <summary>
/// An algorithm for a problem that a pass poses. Ours, the published ones and the integer programs all stand behind
/// this, and <see cref="Solvers"/> says which is used.
/// </summary>
internal interface ISolver<in TProblem, out TSolution>
{
    TSolution Solve(TProblem problem);
}
