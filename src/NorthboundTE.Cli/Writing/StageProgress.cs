using NorthboundTE.Controllers.Applying;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Writing;

/// <summary>Puts an apply's progress into words, and says nothing when a poll finds nothing new.</summary>
internal sealed class StageProgress(IProgress<string>? words) : IProgress<ApplyProgress>
{
    private ApplyProgress? _last;

    public void Report(ApplyProgress value)
    {
        if (value == _last)
        {
            return;
        }

        _last = value;
        var stage = value.Undoing ? "Undoing stage" : "Stage";
        var confirmed = $"{Units.Count(value.Confirmed)} of {Units.Count(value.Changes, "change")} confirmed";
        words?.Report($"{stage} {value.Stage} of {value.Stages}: {confirmed}");
    }
}
