using NorthboundTE.Controllers;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Work;

/// <summary>From the settings to the client's options.</summary>
internal static class Connection
{
    private const int LongestPasswordFile = 1 << 16;

    /// <summary>Reads the password file afresh each time, so that a run outlives a change of password.</summary>
    public static ControllerOptions ForClient(this ConnectionSettings settings)
    {
        if (settings.Nodes.Count == 0)
        {
            throw new InputException("name the controller: --controller URL, NBTE_CONTROLLER, or 'controller' in a settings file");
        }

        var usual = new ControllerOptions([.. settings.Nodes.Select(node => node.OriginalString)]);
        return usual with
        {
            Api = Enum.Parse<ControllerApi>(settings.Api, ignoreCase: true),
            User = settings.User,
            Password = settings.PasswordFile is { } path ? TextFile.Read(path, LongestPasswordFile).Text.TrimEnd('\r', '\n') : settings.Password,
            CaFile = settings.CaFile,
            Timeout = settings.RequestTimeout ?? usual.Timeout,
        };
    }

    public static ApplyOptions ForApplier(this ConnectionSettings settings) => settings.ConfirmTimeout is { } timeout ? new() { ConfirmTimeout = timeout } : new();
}
