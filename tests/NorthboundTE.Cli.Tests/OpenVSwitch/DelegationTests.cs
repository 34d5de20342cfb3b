using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

[Category("OpenVSwitch")]
public sealed class DelegationTests
{
    private const int Leaves = 6;
    private const int TableSize = 32;

    [Test]
    public async Task Pings_pass_a_hub_whose_real_table_is_too_small_while_its_delegation_starts_and_ends()
    {
        int[] hosts = [.. Enumerable.Range(0, Leaves)];
        var star = TestNetworks.Wired(
            [.. hosts.Select(host => (0, host + 1))],
            hostsOn: [.. hosts.Select(host => host + 1)]
        );
        await using var bed = await Testbed.StartAsync(
            star,
            new SandboxOptions { Reactive = false, TableSize = TableSize }
        );
        string[] allPairs =
        [
            .. hosts
                .SelectMany(_ => hosts, (from, to) => (from, to))
                .Where(pair => pair.from != pair.to)
                .Select(pair => $"h{pair.from + 1},h{pair.to + 1},1Mbps"),
        ];
        object[] options = ["--strategy", "exact", "--table-size", TableSize, "--delegate"];
        await bed.ApplyAsync(allPairs.Take(3), options);

        // With their replies, these enter the hub by every port.
        await bed.PingAsync(0, 1);
        await bed.PingAsync(2, 3);
        await bed.PingAsync(4, 5);

        await bed.ApplyAsync(allPairs, options);
        Assert.That(Detoured(), Is.Not.Empty);
        await Wait.UntilAsync(
            () => Detoured().All(host => bed.Route(host, host ^ 1).Hops.All(hop => hop.Entry.Counters.Packets > 10)),
            () => "A rule of a detour sees no packets."
        );

        await bed.ApplyAsync(allPairs.Take(3), options);
        Assert.That(Detoured(), Is.Empty);
        await bed.AssertNothingLostAsync();

        int[] Detoured() => [.. hosts.Where(host => bed.Route(host, host ^ 1).Hops.Count(hop => hop.Switch == 0) > 1)];
    }
}
