using NorthboundTE.Controllers;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Reading;

/// <summary>From the settings to the client's options.</summary>
internal static class ClientOptions
{
    /// <summary>In bytes. Far beyond any password, so that only a wrong file is turned down.</summary>
    private const int LongestPasswordFile = 1 << 16;

    /// <exception cref="InputException">No controller is named, or the password file cannot be read.</exception>
    public static ControllerOptions ForClient(this ConnectionSettings settings)
    {
        if (settings.Nodes.Count == 0)
        {
            throw new InputException(
                "name the controller: --controller URL, NBTE_CONTROLLER, or 'controller' in a settings file"
            );
        }

        var defaults = new ControllerOptions([.. settings.Nodes.Select(node => node.OriginalString)]);
        return defaults with
        {
            Api = Enum.Parse<ControllerApi>(settings.Api, ignoreCase: true),
            User = settings.User,
            Password = settings.ReadPassword(),
            CaFile = settings.CaFile,
            Timeout = settings.RequestTimeout ?? defaults.Timeout,
        };
    }

    /// <exception cref="InputException">The password file cannot be read.</exception>
    public static string? ReadPassword(this ConnectionSettings settings) =>
        settings.PasswordFile is { } path
            ? TextFile.Read(path, LongestPasswordFile).Text.TrimEnd('\r', '\n')
            : settings.Password;

    /// <summary>The deadline of one command, or of one cycle of a run.</summary>
    public static TimeSpan JobDeadline(this Configuration settings) =>
        settings.Connection.Deadline + settings.Traffic.Sample;

    public static ApplyOptions ForApplier(this ConnectionSettings settings) =>
        settings.ConfirmTimeout is { } timeout ? new() { ConfirmTimeout = timeout } : new();
}
