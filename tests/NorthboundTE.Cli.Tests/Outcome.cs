using System.Text.Json;

namespace NorthboundTE.Cli.Tests;

/// <summary>How a command ended, and what it wrote to standard output and standard error.</summary>
internal sealed record Outcome(ExitCode Code, string Output, string Error)
{
    private const string OneMessage = @"^((?!error:|refused:|stopped:).*\n)*(error|refused|stopped): .*\n$";

    public JsonElement Json => JsonElement.Parse(Output);

    /// <summary>The entries of a run's JSON log.</summary>
    public IEnumerable<JsonElement> Log => Error.TrimEnd().Split('\n').Select(line => JsonElement.Parse(line));

    public IEnumerable<string> LoggedEvents => Log.Select(entry => entry.GetProperty("event").GetString());

    /// <summary>Asserts this code and one message, which holds all these parts. Progress may come before it.</summary>
    public void AssertFailed(ExitCode code, params string[] parts)
    {
        Assert.That(Code, Is.EqualTo(code), Error);
        Assert.That(Error, Does.Match(OneMessage).And.Not.Contain("Exception"));
        foreach (var part in parts)
        {
            Assert.That(Error, Does.Contain(part));
        }
    }
}
