using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>Other people's topologies and captured replies, which are not part of this repository.</summary>
public static class PublicData
{
    /// <summary>A path under <c>NBTE_PUBLIC_DATA</c>. Skips the calling test where that is not set.</summary>
    public static string Path(string relative)
    {
        var root = Environment.GetEnvironmentVariable("NBTE_PUBLIC_DATA");
        if (string.IsNullOrEmpty(root))
        {
            Assert.Ignore("Set NBTE_PUBLIC_DATA to the folder of public data to run this test.");
        }

        return System.IO.Path.Combine(root, relative);
    }
}
