using System.CommandLine;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Shell;

/// <summary>The flags by which one command's line overrides settings.</summary>
internal sealed class SettingFlags
{
    private readonly List<Flag> _flags = [];

    /// <param name="furtherKeys">Settings of other groups that get a flag too.</param>
    public SettingFlags(SettingGroup groups, string[] furtherKeys)
    {
        foreach (var setting in SettingCatalog.All)
        {
            if (groups.HasFlag(setting.Group) || furtherKeys.Contains(setting.Key))
            {
                _flags.Add(new Flag(setting, CreateOption(setting)));
            }
        }
    }

    public IEnumerable<Option> Options => _flags.Select(flag => flag.Option);

    /// <exception cref="InputException">A value is wrong, or two flags exclude each other.</exception>
    public Configuration ApplyTo(Configuration settings, ParseResult line)
    {
        var given = _flags.FindAll(flag => line.GetResult(flag.Option) is { Implicit: false });
        if (given.Count(flag => flag.Setting.Key is "demands" or "sflow") > 1)
        {
            throw new InputException("give --demands or --sflow, not both: a demands file is the whole traffic");
        }

        foreach (var (setting, option) in given)
        {
            settings = setting.SetFrom(settings, setting.Flag, TextOf(option, line));
        }

        RequireKnownStrategy(settings.Plan.Strategy);
        return settings;
    }

    private static Option CreateOption(Setting setting)
    {
        if (setting.ValueName is null)
        {
            return NbteCommand.Toggle(setting.Flag, setting.Help);
        }

        var option = NbteCommand.Valued(setting.Flag, setting.ValueName, setting.Help);
        if (setting.Key == "strategy")
        {
            option.CompletionSources.Add(_ => Planner.StrategyNames);
        }

        return option;
    }

    private static string TextOf(Option option, ParseResult line) =>
        option is Option<bool> toggle ? $"{line.GetValue(toggle)}" : line.GetValue((Option<string>)option)!;

    private static void RequireKnownStrategy(string strategy)
    {
        if (Planner.StrategyNames.Contains(strategy))
        {
            return;
        }

        var known = string.Join(", ", Planner.StrategyNames);
        var suggestion = Names.Suggestion(strategy, Planner.StrategyNames);
        throw new InputException($"unknown strategy {Names.Quote(strategy)}; expected one of {known}{suggestion}");
    }

    private sealed record Flag(Setting Setting, Option Option);
}
