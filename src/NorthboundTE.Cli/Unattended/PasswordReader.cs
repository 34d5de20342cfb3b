using NorthboundTE.Cli.Reading;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Reads the password again during a run, and keeps the last one while its file cannot be read.</summary>
internal sealed class PasswordReader(ConnectionSettings settings, string? initial, RunLog log)
{
    private string? _password = initial;
    private bool _hasWarned;

    public string? Read()
    {
        try
        {
            // A file that is being written again is empty for a moment.
            if (settings.ReadPassword() is { Length: > 0 } password)
            {
                _password = password;
            }

            _hasWarned = false;
        }
        catch (InputException error)
        {
            if (!_hasWarned)
            {
                log.Warning("password", $"{error.Message}; using the password as it last read");
            }

            _hasWarned = true;
        }

        return _password;
    }
}
