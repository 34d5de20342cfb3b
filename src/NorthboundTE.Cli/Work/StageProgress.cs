using NorthboundTE.Controllers.Applying;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Work;

/// <summary>Puts an apply's progress into words, and says nothing when a poll finds nothing new.</summary>
internal sealed class StageProgress(IProgress<string>? words) : IProgress<ApplyProgress>
{
    private ApplyProgress? _last;

    public void Report(ApplyProgress value)
    {
        if (value != _last)
        {
            _last = value;
            words?.Report(
                $"{(value.Undoing ? "Undoing stage" : "Stage")} {value.Stage} of {value.Stages}: {Units.Count(value.Confirmed)} of {Units.Count(value.Changes, "change")} confirmed"
            );
        }
    }
}
