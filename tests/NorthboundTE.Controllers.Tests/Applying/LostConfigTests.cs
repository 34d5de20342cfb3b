using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;
using static NorthboundTE.Controllers.Tests.Support.Change;
using static NorthboundTE.Controllers.Tests.Support.Rig;

namespace NorthboundTE.Controllers.Tests.Applying;

/// <summary>Rules of ours that are on a switch, but no longer in OpenDaylight's config store.</summary>
[TestFixture(Dialect.OdlRests)]
[TestFixture(Dialect.OdlLegacy)]
public sealed class LostConfigTests(Dialect dialect)
{
    private static readonly Change[] StoreAgain = [Replace(0, Route(1), Route(1))];

    private Rig _rig;

    [SetUp]
    public async Task Start()
    {
        _rig = await StartAsync(SandboxFor(dialect) with { Poll = TimeSpan.FromHours(1) });
        await _rig.ApplyAsync([InOneStage(Add(0, Route(1)))], Impatient);
        _rig.Server.LoseConfigStore();
        _rig.Server.ClearRequests();
    }

    [TearDown]
    public async Task Stop() => await _rig.DisposeAsync();

    [Test]
    public async Task They_are_read_as_present_and_unstored()
    {
        var entry = await ReadRuleAsync();

        Assert.That((entry.Rule, entry.Pending, entry.Unstored), Is.EqualTo((Route(1), false, true)));
    }

    [Test]
    public async Task Rewriting_one_unchanged_stores_it()
    {
        var outcome = await _rig.ApplyAsync([StoreAgain]);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Applied), outcome.Message);
        Assert.That((await ReadRuleAsync()).Unstored, Is.False);
        Assert.That(_rig.Installed(), Is.EqualTo(new[] { (0, Route(1)) }));
    }

    [Test]
    public async Task A_store_that_does_not_last_is_not_confirmed_and_the_rule_stays_on_its_switch()
    {
        _rig.Server.Faults = _ =>
        {
            _rig.Server.LoseConfigStore();
            return null;
        };

        var outcome = await _rig.ApplyAsync([StoreAgain], Patient with { ConfirmTimeout = TimeSpan.Zero });

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Undone), outcome.Message);
        Assert.That(_rig.Writes(), Has.Count.EqualTo(1), "the undo writes nothing");
        Assert.That(_rig.Installed(), Is.EqualTo(new[] { (0, Route(1)) }));
    }

    [Test]
    public async Task An_undo_leaves_them_on_their_switches()
    {
        _rig.Server.SetTableSize(1, 1);

        var outcome = await _rig.ApplyAsync([StoreAgain, [Add(1, Route(2))]], Impatient);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Undone), outcome.Message);
        Assert.That(_rig.Installed(), Is.EqualTo(new[] { (0, Route(1)) }));
    }

    [Test]
    public async Task A_delete_is_confirmed_only_by_a_poll_that_no_longer_finds_the_rule()
    {
        const int LooksBeforePoll = 4;
        var looksInVain = 0;
        _rig.Server.Faults = null;

        var outcome = await _rig.ApplyAsync([InOneStage(Remove(0, Route(1)))], onProgress: PollLate);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Applied), outcome.Message);
        Assert.That(looksInVain, Is.EqualTo(LooksBeforePoll));
        Assert.That(_rig.Installed(), Is.Empty);

        void PollLate(ApplyProgress progress)
        {
            looksInVain += progress.Confirmed == 0 ? 1 : 0;
            if (looksInVain == LooksBeforePoll)
            {
                _rig.Server.Poll();
            }
        }
    }

    [Test]
    public async Task A_settled_read_does_not_take_a_delete_on_its_way_for_one_of_them()
    {
        _rig.Server.Faults = null;
        var switchId = (await _rig.Controller.ReadTopologyAsync()).Switches[0].Id;
        await _rig.Controller.WriteAsync([new RuleWrite(switchId, Rule: null, await ReadRuleAsync())]);
        _rig.Server.Faults = PollWhenOneTableIsRead;

        var settled = await _rig.Controller.ReadSettledAsync(TimeSpan.FromMinutes(1), TimeProvider.System);

        Assert.That(settled.OurRules().All, Is.Empty);

        Fault PollWhenOneTableIsRead(SandboxRequest request)
        {
            if (request.Path.Contains("table"))
            {
                _rig.Server.Poll();
            }

            return null;
        }
    }

    private async Task<FlowEntry> ReadRuleAsync() =>
        (await _rig.Controller.ReadAsync()).Tables[0].Single(entry => entry.Owner == Owner.Ours);
}
