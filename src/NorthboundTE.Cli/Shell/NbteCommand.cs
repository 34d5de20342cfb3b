using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Work;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Strategies;

namespace NorthboundTE.Cli.Shell;

/// <summary>What every command has: examples for its help, and settings from the file, then the variables, then its flags.</summary>
internal abstract class NbteCommand : Command
{
    private const string ConfigVariable = "NBTE_CONFIG";

    private readonly Option<string> _config = Valued("--config", "FILE", $"A settings file; or set {ConfigVariable}");
    private readonly Dictionary<Setting, Option> _flags = [];

    protected NbteCommand(string name, string description, params string[] examples)
        : base(name, description) => Examples = examples;

    public IReadOnlyList<string> Examples { get; }

    /// <summary>A value name such as <c>on|off</c> also lists the completions.</summary>
    public static Option<string> Valued(string name, string valueName, string help)
    {
        var option = new Option<string>(name) { HelpName = valueName, Description = help };
        if (valueName.Contains('|', StringComparison.Ordinal))
        {
            option.CompletionSources.Add(valueName.Split('|'));
        }

        return option;
    }

    public static Option<bool> Toggle(string name, string help, params string[] aliases) =>
        new(name, aliases) { Description = help };

    /// <summary>Whether standard error is a log in a format of its own, in which the command gives the settings' warnings itself.</summary>
    public virtual bool KeepsLog => false;

    public abstract Task<ExitCode> RunAsync(Invocation invocation);

    public Configuration ReadSettings(ParseResult line, Func<string, string?> variable)
    {
        if (!Options.Contains(_config))
        {
            return WithFlags(new Configuration(), line);
        }

        var path = line.GetValue(_config) ?? (variable(ConfigVariable) is { Length: > 0 } named ? named : null);
        return WithFlags((path is null ? new Configuration() : SettingsFile.Read(path)).WithVariables(variable), line);
    }

    /// <exception cref="InputException">An output would replace a file that the command reads.</exception>
    public void GuardInputs(Invocation invocation) => OverwriteGuard.Check(Inputs(invocation), Outputs(invocation));

    /// <summary>The files that the command may read. A null stands for none.</summary>
    protected virtual IEnumerable<string?> Inputs(Invocation invocation)
    {
        var settings = invocation.Settings;
        return
        [
            PathOf(invocation, _config.Name),
            invocation.Surroundings.Variable(ConfigVariable),
            PathOf(invocation, "--topology"),
            PathOf(invocation, "--pcap"),
            .. SnapshotFiles.Read(PathOf(invocation, "--snapshot")),
            settings.Traffic.DemandsFile,
            settings.TunnelsFile,
            settings.Connection.PasswordFile,
            settings.Connection.CaFile,
        ];
    }

    /// <summary>The files that the command may write. A null stands for none.</summary>
    protected virtual IEnumerable<string?> Outputs(Invocation invocation) =>
        [
            PathOf(invocation, "--out"),
            PathOf(invocation, "--report"),
            .. SnapshotFiles.OfOnos(PathOf(invocation, "--save-after")),
        ];

    protected void Offer(params Option[] options) => Array.ForEach(options, Options.Add);

    /// <summary>Offers these settings as flags, and reads the settings file and the variables.</summary>
    protected void OfferSettings(SettingGroup groups, params string[] furtherKeys)
    {
        OfferFlags(groups, furtherKeys);
        Offer(_config);
    }

    /// <summary>Offers these settings as flags alone, for a command that works on no network of the user's.</summary>
    protected void OfferFlags(SettingGroup groups, params string[] furtherKeys)
    {
        foreach (
            var setting in SettingCatalog.All.Where(setting =>
                groups.HasFlag(setting.Group) || furtherKeys.Contains(setting.Key)
            )
        )
        {
            Offer(
                _flags[setting] = setting.ValueName is null
                    ? Toggle(setting.Flag, setting.Help)
                    : Valued(setting.Flag, setting.ValueName, setting.Help)
            );
            if (setting.Key == "strategy")
            {
                _flags[setting].CompletionSources.Add(_ => Planner.StrategyNames);
            }
        }
    }

    private string? PathOf(Invocation invocation, string flag)
    {
        var option = Options.OfType<Option<string>>().FirstOrDefault(offered => offered.Name == flag);
        return option is null ? null : invocation.Value(option);
    }

    private Configuration WithFlags(Configuration settings, ParseResult line)
    {
        var given = _flags.Where(flag => line.GetResult(flag.Value) is { Implicit: false }).ToArray();
        if (given.Count(flag => flag.Key.Key is "demands" or "sflow") > 1)
        {
            throw new InputException("give --demands or --sflow, not both: a demands file is the whole traffic");
        }

        foreach (var (setting, option) in given)
        {
            settings = setting.SetFrom(
                settings,
                setting.Flag,
                option is Option<bool> toggle ? $"{line.GetValue(toggle)}" : line.GetValue((Option<string>)option)!
            );
        }

        var strategy = settings.Plan.Strategy;
        return Planner.StrategyNames.Contains(strategy)
            ? settings
            : throw new InputException(
                $"unknown strategy {Names.Quote(strategy)}; expected one of {string.Join(", ", Planner.StrategyNames)}{Names.Suggestion(strategy, Planner.StrategyNames)}"
            );
    }
}
