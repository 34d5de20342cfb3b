using NorthboundTE.Core.Verification;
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
        int[] leaves = [.. Enumerable.Range(1, Leaves)];
        var star = TestNetworks.Wired([.. leaves.Select(leaf => (0, leaf))], hostsOn: leaves);
        var smallTables = new SandboxOptions { Reactive = false, TableSize = TableSize };
        await using var bed = await Testbed.StartAsync(star, smallTables);
        string[] allPairs = [.. leaves.SelectMany(DemandsFrom)];
        object[] options = ["--strategy", "exact", "--table-size", TableSize, "--delegate"];
        await bed.ApplyAsync(allPairs.Take(3), options);

        // With their replies, these enter the hub by every port.
        await bed.PingAsync(0, 1);
        await bed.PingAsync(2, 3);
        await bed.PingAsync(4, 5);

        await bed.ApplyAsync(allPairs, options);
        Assert.That(Detoured(), Is.Not.Empty);
        await Wait.UntilAsync(() => Detoured().All(SeesPackets), () => "A rule of a detour sees no packets.");

        await bed.ApplyAsync(allPairs.Take(3), options);
        Assert.That(Detoured(), Is.Empty);
        await bed.AssertNothingLostAsync();

        IEnumerable<string> DemandsFrom(int from) => leaves.Except([from]).Select(to => $"h{from},h{to},1Mbps");

        // The pings go between hosts 0 and 1, 2 and 3, and 4 and 5.
        Journey PingRoute(int host) => bed.Route(host, host ^ 1);

        int[] Detoured() => [.. hosts.Where(host => PingRoute(host).Hops.Count(hop => hop.Switch == 0) > 1)];

        bool SeesPackets(int host) => PingRoute(host).Hops.All(hop => hop.Entry.Counters.Packets > 10);
    }
}
