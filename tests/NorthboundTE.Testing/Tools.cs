using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>Programs that some tests need and a checkout does not bring.</summary>
public static class Tools
{
    /// <summary>
    /// The program's full path. Without it the calling test is skipped or, under <c>NBTE_REQUIRE_TOOLS</c>, fails.
    /// </summary>
    public static string Require(string program)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var path = folders.Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);
        SkipOrFailUnless(path is not null, $"{program} is not installed.");
        return path;
    }

    public static void RequireRoot() =>
        SkipOrFailUnless(Environment.IsPrivilegedProcess, "Network namespaces need root.");

    private static void SkipOrFailUnless(bool isMet, string reason)
    {
        var maySkip = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NBTE_REQUIRE_TOOLS"));
        if (!isMet && maySkip)
        {
            Assert.Ignore(reason);
        }

        Assert.That(isMet, reason);
    }
}
