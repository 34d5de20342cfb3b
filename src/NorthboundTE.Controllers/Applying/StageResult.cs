namespace NorthboundTE.Controllers.Applying;

/// <param name="ChangesMade">Fewer than were planned, if a switch has to do without groups.</param>
/// <param name="Stuck">If there are any, the stage has failed.</param>
internal sealed record StageResult(int ChangesMade, IReadOnlyList<StuckWrite> Stuck);
