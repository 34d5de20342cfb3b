using System.Text.Json;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Shell;

/// <summary>
/// Results go to standard output and all else to standard error. Progress shows only once the work has proved long.
/// </summary>
internal sealed class Terminal : IProgress<string>, IDisposable
{
    private const string EraseLine = "\r\e[K";

    /// <summary>A line that wraps on a terminal of 80 columns could not be erased.</summary>
    private const int WidestProgress = 79;

    /// <summary>A plan's listing may run to millions of lines, so it is written in large blocks.</summary>
    private const int OutputBufferSize = 1 << 16;

    /// <summary>A command that ends within this time shows no progress.</summary>
    private static readonly TimeSpan QuietAtFirst = TimeSpan.FromSeconds(1);

    private readonly ProcessContext _context;
    private readonly ITimer _quietEnds;
    private readonly Lock _lock = new();
    private bool _quiet = true;
    private string? _progress;

    public Terminal(ProcessContext context)
    {
        _context = context;
        _quietEnds = context.Time.CreateTimer(_ => EndQuiet(), null, QuietAtFirst, Timeout.InfiniteTimeSpan);
    }

    public bool Colour => _context.Colour;

    public bool CanAsk => _context.ReadAnswer is not null;

    public UnreportedWarnings Unreported { get; } = new();

    public void Print(string line) => Print(writer => writer.WriteLine(line));

    public void Print(Action<TextWriter> write) =>
        PrintBytes(stream =>
        {
            using var writer = new StreamWriter(stream, bufferSize: OutputBufferSize, leaveOpen: true);
            write(writer);
        });

    public void PrintJson(Action<Utf8JsonWriter> writeProperties) =>
        PrintBytes(stream => Json.WriteDocument(stream, writeProperties));

    public void PrintBytes(Action<Stream> write)
    {
        ClearProgress();
        write(_context.Output);
        _context.Output.Flush();
    }

    /// <summary>A line on standard error. Whatever the text holds, it stays one line and moves no cursor.</summary>
    public void Say(string line)
    {
        lock (_lock)
        {
            ClearProgress();
            _context.Error.WriteLine(Names.Printable(line));
        }
    }

    public void Warn(params IEnumerable<string> warnings)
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
        await _context.Error.WriteAsync($"{question} [y/N] ");
        var answer = await Task.Run(() => _context.ReadAnswer?.Invoke(), cancellation).WaitAsync(cancellation);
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
                ShowProgress(value);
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
                ShowProgress(_progress);
            }
        }
    }

    private void ShowProgress(string step)
    {
        var text = Names.Printable(step);
        if (_context.ErrorIsTerminal)
        {
            var width = Math.Min(text.Length, WidestProgress);
            _context.Error.Write(EraseLine + text[..width]);
        }
        else
        {
            _context.Error.WriteLine(text);
        }
    }

    private void ClearProgress()
    {
        lock (_lock)
        {
            if (!_quiet && _progress is not null && _context.ErrorIsTerminal)
            {
                _context.Error.Write(EraseLine);
            }

            _progress = null;
        }
    }
}
