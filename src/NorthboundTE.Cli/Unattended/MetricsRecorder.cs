using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Formats.Metrics;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Keeps a run's metrics and their file. Once the run has begun, a failed write only gets a warning.</summary>
internal sealed class MetricsRecorder
{
    private readonly string? _path;
    private readonly RunLog _log;
    private readonly Lock _lock = new();
    private RunMetrics _metrics = new();

    /// <exception cref="InputException">The file cannot be written.</exception>
    public MetricsRecorder(string? path, RunLog log)
    {
        _path = path;
        _log = log;
        Write();
    }

    public void Update(Func<RunMetrics, RunMetrics> change)
    {
        lock (_lock)
        {
            var before = _metrics;
            _metrics = change(before);
            if (_metrics == before)
            {
                return;
            }

            try
            {
                Write();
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
