using System.Text.RegularExpressions;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>Steady pings, until the testbed goes.</summary>
internal sealed partial class Pings(Job ping)
{
    private int[] Answered =>
        [.. Sequence().Matches(ping.Output).Select(reply => int.Parse(reply.Groups[1].Value, null))];

    public Task KeepFlowingAsync(int replies = 15)
    {
        var goal = Answered.Length + replies;
        return ping.UntilAsync(_ => Answered.Length >= goal);
    }

    /// <summary>
    /// The pings up to now that had no reply, or two. Later ones are awaited first, so that none is still on its way.
    /// </summary>
    public async Task<int[]> MishandledAsync()
    {
        await KeepFlowingAsync(replies: 1);
        var last = Answered.Max();
        await KeepFlowingAsync();
        var replies = Answered.ToLookup(sequence => sequence);
        return [.. Enumerable.Range(1, last).Where(sequence => replies[sequence].Count() != 1)];
    }

    [GeneratedRegex(@"bytes from .* icmp_seq=(\d+)")]
    private static partial Regex Sequence();
}
