using System.Text.RegularExpressions;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>A fact has one home in the manual and links from elsewhere, so a broken link loses it.</summary>
public sealed partial class ManualLinkTests
{
    [Test]
    public void Every_link_leads_to_a_file_and_a_heading()
    {
        var broken =
            from page in ManualPage.Paths
            from link in LocalLink().Matches(ManualPage.TextOf(page))
            where !Resolves(page, link.Groups["file"].Value, link.Groups["anchor"].Value)
            select $"{page}: {link.Value}";

        Assert.That(string.Join('\n', broken), Is.Empty);
    }

    private static bool Resolves(string page, string file, string anchor)
    {
        var target = file == "" ? page : Path.Combine(Path.GetDirectoryName(page), file);
        if (!Path.Exists(Repository.PathOf(target)))
        {
            return false;
        }

        return anchor == "" || Heading().Matches(ManualPage.TextOf(target)).Select(AnchorOf).Contains(anchor);
    }

    private static string AnchorOf(Match heading) =>
        Punctuation().Replace(heading.Groups[1].Value, "").Replace(' ', '-').ToLowerInvariant();

    [GeneratedRegex(@"\]\((?<file>[^)#:]*)(#(?<anchor>[^)]+))?\)")]
    private static partial Regex LocalLink();

    [GeneratedRegex("^#+ (.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
