using System.CommandLine;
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

    public static Option<bool> Toggle(string name, string help, params string[] aliases) => new(name, aliases) { Description = help };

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
    public void GuardInputs(ParseResult line, Configuration settings)
    {
        var inputs = PathsOf(_config.Name, "--topology", "--pcap").Concat(new[] { settings.Traffic.DemandsFile, settings.TunnelsFile }.OfType<string>()).Select(Path.GetFullPath);
        if (PathsOf("--out", "--report").FirstOrDefault(output => inputs.Contains(Path.GetFullPath(output))) is { } clash)
        {
            throw new InputException($"{Names.Quote(clash)} is an input of this command, and would be overwritten; choose another name for the output");
        }

        IEnumerable<string> PathsOf(params string[] flags) =>
            Options.OfType<Option<string>>().Where(option => flags.Contains(option.Name)).Select(option => line.GetValue(option)).OfType<string>().Where(path => path.Length > 0);
    }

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
        foreach (var setting in SettingCatalog.All.Where(setting => groups.HasFlag(setting.Group) || furtherKeys.Contains(setting.Key)))
        {
            Offer(_flags[setting] = setting.ValueName is null ? Toggle(setting.Flag, setting.Help) : Valued(setting.Flag, setting.ValueName, setting.Help));
            if (setting.Key == "strategy")
            {
                _flags[setting].CompletionSources.Add(_ => Planner.StrategyNames);
            }
        }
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
            settings = setting.SetFrom(settings, setting.Flag, option is Option<bool> toggle ? $"{line.GetValue(toggle)}" : line.GetValue((Option<string>)option)!);
        }

        var strategy = settings.Plan.Strategy;
        return Planner.StrategyNames.Contains(strategy)
            ? settings
            : throw new InputException($"unknown strategy {Names.Quote(strategy)}; expected one of {string.Join(", ", Planner.StrategyNames)}{Names.Suggestion(strategy, Planner.StrategyNames)}");
    }
}
