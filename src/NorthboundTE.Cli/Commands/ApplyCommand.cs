using System.CommandLine;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Commands;

internal sealed class ApplyCommand : WritingCommand
{
    private readonly Argument<string> _plan = new("PLAN") { Arity = ArgumentArity.ZeroOrOne, Description = "A file from 'nbte plan --out'; without one, plan afresh" };

    public ApplyCommand()
        : base(
            "apply",
            "Write a plan's rules, in stages that lose no traffic",
            "nbte apply next.plan --controller http://127.0.0.1:8181",
            "nbte apply --controller http://127.0.0.1:8181 --yes")
    {
        Arguments.Add(_plan);
        OfferSettings(Source.Settings | SettingGroup.Traffic | SettingGroup.Planning | SettingGroup.Writing | SettingGroup.Output);
    }

    protected override IEnumerable<string?> Inputs(Invocation invocation) =>
        base.Inputs(invocation).Append(invocation.Value(_plan));

    protected override async Task<Plan> MakePlanAsync(Invocation invocation, Source source)
    {
        if (invocation.Value(_plan) is not { } path)
        {
            invocation.Terminal.Warn(invocation.Settings.CheckTunnels());
            return await Planning.PlanAsync(await source.ObserveAsync(invocation.Stop), invocation.Settings, invocation.Time, invocation.Terminal, invocation.Stop);
        }

        var saved = SavedPlanFile.Read(path);
        var now = await source.ReadSettledAsync(invocation.Stop);
        saved.EnsureCurrent(now);
        return saved.On(source.Admitted(now), source.Glance(now));
    }
}
