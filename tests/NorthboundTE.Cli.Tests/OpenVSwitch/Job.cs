using System.Collections.Concurrent;
using System.Diagnostics;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>A program whose output can be read while it runs. Disposing ends it.</summary>
internal sealed class Job : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = new();

    public Job(params object[] command)
    {
        var words = Array.ConvertAll(command, word => $"{word}");
        var start = new ProcessStartInfo(words[0], words[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        _process = Process.Start(start);
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public string Output => string.Join('\n', _lines);

    public static async Task<string> RunAsync(params object[] command)
    {
        using var job = new Job(command);
        await job.EndedAsync();
        return job.Output;
    }

    public Task EndedAsync() => _process.WaitForExitAsync().WaitAsync(Wait.Limit);

    public Task UntilAsync(Func<string, bool> said) => Wait.UntilAsync(() => said(Output), () => Output);

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
