using NorthboundTE.Cli.Unattended;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

public sealed class HostGraceTests
{
    private static readonly TimeSpan Grace = TimeSpan.FromMinutes(1);
    private static readonly Network Whole = Lab.Network;
    private static readonly Host First = Whole.Hosts[0];
    private static readonly Host[] Others = [.. Whole.Hosts.Skip(1)];

    [Test]
    public async Task A_host_keeps_its_routes_through_a_repair_and_loses_them_when_the_grace_ends()
    {
        await using var lab = await Lab.AppliedAsync();
        var clock = lab.Nbte.UseClock(new FastClock());
        await using var run = lab.Nbte.Start("run", "--watch", "50ms");
        await run.UntilSaysAsync("unchanged:");

        lab.Sandbox.UnplugHost(0);
        lab.Sandbox.CutLink(Lab.DenverToChicago);
        await run.UntilSaysAsync("applied: repair");
        lab.Sandbox.ReplugHost(0);
        Assert.That(lab.LostFlows(), Is.Zero);

        lab.Sandbox.UnplugHost(0);
        await run.UntilAsync(() =>
        {
            clock.Advance(Grace);
            return RulesFor(lab, First) == 0;
        });
    }

    [Test]
    public async Task A_repair_that_withdraws_a_host_gives_way_to_its_return()
    {
        await using var lab = await Lab.AppliedAsync(Lab.Unpolled);
        await using var run = lab.Nbte.Start("run", "--watch", "50ms", "--host-grace", "0s", "--confirm-timeout", "1h");
        await run.UntilSaysAsync("unchanged:");
        var hold = new TaskCompletionSource();
        lab.Sandbox.Faults = request => request.IsWrite ? new Fault.Stall(hold.Task) : null;
        lab.Sandbox.UnplugHost(0);
        await run.UntilAsync(() => lab.Writes.Any());

        lab.Sandbox.ReplugHost(0);
        await run.UntilSaysAsync("abandoned:");

        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task A_declared_host_keeps_its_routes_while_its_port_is_down()
    {
        await using var lab = await Lab.AppliedAsync();
        var port = Whole.Describe(First.Location);
        var declared = $"hosts: [{{ mac: '{First.Mac}', ip: {First.Addresses[0]}, at: {port} }}]";
        lab.Sandbox.UnplugHost(0);

        await using var run = lab.Nbte.Start("run", "--config", lab.Nbte.Folder.Write("nbte.yaml", declared));
        await run.UntilSaysAsync("unchanged:");

        Assert.That(RulesFor(lab, First), Is.Positive);
    }

    [Test]
    public void A_host_is_kept_in_its_place_and_order_beside_one_that_shared_its_port()
    {
        Host[] sharing = [First, Others[0] with { Location = First.Location }];

        Assert.That(HostsAfter(sharing, [sharing[1]]), Is.EqualTo(sharing.Select(Place)));
    }

    [Test]
    public void It_is_not_kept_once_it_shows_up_elsewhere_or_another_takes_its_port()
    {
        var moved = First with { Location = new SwitchPort(5, 9) };
        var successor = Others[0] with { Location = First.Location };

        Assert.That(HostsAfter([First], [moved]), Is.EqualTo([Place(moved)]));
        Assert.That(HostsAfter([First], [successor]), Is.EqualTo([Place(successor)]));
    }

    [Test]
    public void Nor_once_a_link_takes_its_port()
    {
        var grace = new HostGrace(Grace, new FastClock());
        var link = new Link(new SwitchPort(5, 9), First.Location);
        grace.Keep(Whole);

        var kept = grace.Keep(new Network(Whole.Switches, [.. Whole.Links, link], Others));

        Assert.That(kept.Hosts, Is.EqualTo(Others));
    }

    private static string Place(Host host) => $"{host.Mac} {host.Location}";

    private static IEnumerable<string> HostsAfter(Host[] before, Host[] now)
    {
        var grace = new HostGrace(Grace, new FastClock());
        grace.Keep(new Network(Whole.Switches, Whole.Links, before));
        return grace.Keep(new Network(Whole.Switches, Whole.Links, now)).Hosts.Select(Place);
    }

    private static int RulesFor(Lab lab, Host host) =>
        lab.Sandbox.State().OurRules().All.Count(pair => pair.Rule.Match.Value.EthDst == host.Mac);
}
