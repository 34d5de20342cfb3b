using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Shell;

/// <summary>
/// What every command has: examples for its help, and settings from the file, then the variables, then its flags.
/// </summary>
internal abstract class NbteCommand(string name, string description, params string[] examples)
    : Command(name, description)
{
    /// <summary>The settings that a command needs to read a network.</summary>
    protected const SettingGroup NetworkSettings = SettingGroup.Connection | SettingGroup.Network;

    /// <summary>The settings that a command needs to make a plan and show it.</summary>
    protected const SettingGroup PlanningSettings =
        NetworkSettings | SettingGroup.Traffic | SettingGroup.Planning | SettingGroup.Output;

    private const string ConfigVariable = "NBTE_CONFIG";

    private readonly Option<string> _config = Valued("--config", "FILE", $"A settings file; or set {ConfigVariable}");
    private SettingFlags? _flags;

    public IReadOnlyList<string> Examples => examples;

    /// <summary>Whether standard error is a log, in which the command gives the settings' warnings itself.</summary>
    public virtual bool KeepsLog => false;

    /// <summary>An option with a value. A value name such as <c>on|off</c> also lists the completions.</summary>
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

    public abstract Task<ExitCode> RunAsync(Invocation invocation);

    /// <summary>A command that takes no settings reads neither the file nor the variables.</summary>
    public Configuration ReadSettings(ParseResult line, Func<string, string?> variable)
    {
        if (_flags is null)
        {
            return new Configuration();
        }

        var path = line.GetValue(_config) ?? NullIfEmpty(variable(ConfigVariable));
        var fromFile = path is null ? new Configuration() : SettingsFile.Read(path);
        return _flags.ApplyTo(fromFile.WithVariables(variable), line);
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
            invocation.Context.Variable(ConfigVariable),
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
    protected virtual IEnumerable<string?> Outputs(Invocation invocation)
    {
        var snapshotFiles = SnapshotFiles.OfOnos(PathOf(invocation, "--save-after"));
        return [PathOf(invocation, "--out"), PathOf(invocation, "--report"), .. snapshotFiles];
    }

    protected void AddOptions(params IEnumerable<Option> options)
    {
        foreach (var option in options)
        {
            Options.Add(option);
        }
    }

    /// <summary>Gives these settings flags, and makes the command read the settings file and the variables.</summary>
    protected void AddSettings(SettingGroup groups, params string[] furtherKeys)
    {
        _flags = new SettingFlags(groups, furtherKeys);
        AddOptions([.. _flags.Options, _config]);
    }

    private static string? NullIfEmpty(string? text) => string.IsNullOrEmpty(text) ? null : text;

    private string? PathOf(Invocation invocation, string flag)
    {
        var option = Options.OfType<Option<string>>().FirstOrDefault(candidate => candidate.Name == flag);
        return option is null ? null : invocation.Value(option);
    }
}
