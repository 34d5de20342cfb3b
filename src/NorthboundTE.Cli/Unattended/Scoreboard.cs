using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Formats.Metrics;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Keeps the metrics, and their file up to date. Once under way, a file that cannot be written stops nothing.</summary>
internal sealed class Scoreboard
{
    private readonly string? _path;
    private readonly RunLog _log;
    private readonly Lock _lock = new();
    private RunMetrics _metrics = new();

    /// <exception cref="InputException">The file cannot be written.</exception>
    public Scoreboard(string? path, RunLog log)
    {
        (_path, _log) = (path, log);
        Write();
    }

    public void Update(Func<RunMetrics, RunMetrics> change)
    {
        lock (_lock)
        {
            var before = _metrics;
            _metrics = change(before);
            try
            {
                if (_metrics != before)
                {
                    Write();
                }
            }
            catch (InputException error)
            {
                _log.Warning("metrics", error.Message);
            }
        }
    }

    private void Write()
    {
        if (_path is not null)
        {
            OutputFile.WriteText(_path, writer => PrometheusText.Write(_metrics, writer));
        }
    }
}
