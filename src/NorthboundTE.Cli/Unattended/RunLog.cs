using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Unattended;

/// <summary>A line on standard error for each event, as text or as a JSON object.</summary>
internal sealed class RunLog(Terminal terminal, OutputFormat format, TimeProvider time)
{
    private static readonly JsonSerializerOptions Readable = new(JsonSerializerOptions.Default)
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <param name="figures">Further properties for the JSON, which the message already has in words.</param>
    public void Info(string @event, string message, params (string Name, JsonNode Value)[] figures) =>
        Write("info", @event, message, figures);

    public void Debug(string @event, string message) => Write("debug", @event, message, []);

    public void Warning(string @event, string message) => Write("warning", @event, message, []);

    public void Error(string @event, string message) => Write("error", @event, message, []);

    private void Write(string level, string @event, string message, (string Name, JsonNode Value)[] figures)
    {
        var now = time.GetUtcNow().ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        if (format == OutputFormat.Text)
        {
            terminal.Say($"{now} {level, -7} {@event}: {message}");
            return;
        }

        var entry = new JsonObject
        {
            ["time"] = now,
            ["level"] = level,
            ["event"] = @event,
            ["message"] = message,
        };
        foreach (var (name, value) in figures)
        {
            entry.Add(name, value);
        }

        terminal.Say(entry.ToJsonString(Readable));
    }
}
