using NorthboundTE.Formats.Topologies;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

public sealed class SizeLimitTests
{
    private const long Megabyte = 1 << 20;

    [TestCase("plan")]
    [TestCase("plan --new-flows report")]
    [TestCase("compare")]
    [TestCase("verify")]
    public async Task A_network_that_does_not_fit_in_memory_is_turned_down_in_words(string line)
    {
        using var nbte = new CommandLine { Adjust = context => context with { Memory = Megabyte } };
        var ring = nbte.Folder.PathOf("ring.yaml");
        TopologyFile.Write(ring, TestNetworks.Ring(150));

        var outcome = await nbte.RunAsync([.. line.Split(' '), "--topology", ring]);

        outcome.AssertFailed(ExitCode.Error, "too large", "150 switches", "the limit here is 1 MB");
        await nbte.SucceedAsync("status", "--topology", ring);
    }

    [Test]
    public async Task So_is_a_workload()
    {
        using var nbte = new CommandLine { Adjust = context => context with { Memory = Megabyte } };

        var outcome = await nbte.RunAsync("generate", "fat-tree", "--flows", 10_000, "--out", nbte.Folder.Path);

        outcome.AssertFailed(ExitCode.Error, "too large", "10,000 flows");
    }

    [Test]
    public async Task So_is_a_path_that_would_overflow_the_stack()
    {
        const int Hops = 10_000;
        using var nbte = new CommandLine();
        var chain = nbte.Folder.PathOf("chain.yaml");
        var cables = Enumerable.Range(0, Hops).Select(@switch => (@switch, @switch + 1));
        TopologyFile.Write(chain, TestNetworks.Wired([.. cables], hostsOn: [0, Hops]));

        var outcome = await nbte.RunAsync("plan", "--topology", chain);

        outcome.AssertFailed(ExitCode.Error, "10,000 hops apart", "the limit is 2,000");
    }

    [Test]
    public void Running_out_of_memory_all_the_same_is_no_fault()
    {
        var failure = Failure.Of(new AggregateException(new InsufficientMemoryException()), CancellationToken.None);

        Assert.That(failure?.ToString(), Does.StartWith("error: ").And.Contain("ran out of memory"));
    }
}
