using System.Text.Json;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Shell;

/// <summary>Results go to standard output and all else to standard error. Progress shows only once the work has proved long.</summary>
internal sealed class Terminal : IProgress<string>, IDisposable
{
    private const string EraseLine = "\r\e[K";
    private const int WidestProgress = 79;

    private static readonly TimeSpan QuietAtFirst = TimeSpan.FromSeconds(1);

    private readonly Surroundings _surroundings;
    private readonly ITimer _quietEnds;
    private readonly Lock _lock = new();
    private bool _quiet = true;
    private string? _progress;

    public Terminal(Surroundings surroundings)
    {
        _surroundings = surroundings;
        _quietEnds = surroundings.Time.CreateTimer(_ => EndQuiet(), null, QuietAtFirst, Timeout.InfiniteTimeSpan);
    }

    public bool Colour => _surroundings.Colour;

    public bool CanAsk => _surroundings.ReadAnswer is not null;

    public UnreportedWarnings Unreported { get; } = new();

    public void Print(string line) => Print(writer => writer.WriteLine(line));

    public void Print(Action<TextWriter> write) =>
        PrintBytes(stream =>
        {
            using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
            write(writer);
        });

    public void PrintJson(Action<Utf8JsonWriter> writeProperties) =>
        PrintBytes(stream => Json.WriteDocument(stream, writeProperties));

    public void PrintBytes(Action<Stream> write)
    {
        ClearProgress();
        write(_surroundings.Output);
        _surroundings.Output.Flush();
    }

    /// <summary>A line on standard error. Whatever the text holds, it stays one line and moves no cursor.</summary>
    public void Say(string line)
    {
        lock (_lock)
        {
            ClearProgress();
            _surroundings.Error.WriteLine(Names.Printable(line));
        }
    }

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings.Distinct())
        {
            Say($"warning: {warning}");
            Unreported.MarkReported([warning]);
        }
    }

    public async Task<bool> AskAsync(string question, CancellationToken cancellation)
    {
        ClearProgress();
        await _surroundings.Error.WriteAsync($"{question} [y/N] ");
        var answer = await Task.Run(() => _surroundings.ReadAnswer?.Invoke(), cancellation).WaitAsync(cancellation);
        return answer?.Trim().ToLowerInvariant() is "y" or "yes";
    }

    /// <summary>On a terminal each step replaces the last; in a pipe each has its line.</summary>
    public void Report(string value)
    {
        lock (_lock)
        {
            _progress = value;
            if (!_quiet)
            {
                var step = Names.Printable(value);
                _surroundings.Error.Write(
                    _surroundings.ErrorIsTerminal
                        ? EraseLine + step[..Math.Min(step.Length, WidestProgress)]
                        : step + _surroundings.Error.NewLine
                );
            }
        }
    }

    public void Dispose()
    {
        _quietEnds.Dispose();
        ClearProgress();
    }

    private void EndQuiet()
    {
        lock (_lock)
        {
            _quiet = false;
            if (_progress is not null)
            {
                Report(_progress);
            }
        }
    }

    private void ClearProgress()
    {
        lock (_lock)
        {
            if (!_quiet && _progress is not null && _surroundings.ErrorIsTerminal)
            {
                _surroundings.Error.Write(EraseLine);
            }

            _progress = null;
        }
    }
}
