using System.Collections.Concurrent;
using System.Text;

namespace NorthboundTE.Controllers.Http;

/// <summary>The account for one node, and every secret that has been sent for it.</summary>
internal sealed class Credentials
{
    private readonly Lock _gate = new();
    private readonly ConcurrentDictionary<string, bool> _secrets = new();
    private readonly Func<string?>? _readPassword;
    private readonly string? _user;
    private string? _password;
    private string _stockUser = "";
    private string _stockPassword = "";

    /// <param name="userInfo">The <c>user:password</c> part of the node's URL, which the options outrank.</param>
    public Credentials(string userInfo, ControllerOptions options)
    {
        var login = userInfo.Split(':', 2, StringSplitOptions.RemoveEmptyEntries);
        var inUrl = Array.ConvertAll(login, Uri.UnescapeDataString);
        _readPassword = options.ReadPassword;
        _user = options.User ?? inUrl.ElementAtOrDefault(0);
        _password = _readPassword?.Invoke() ?? options.Password ?? inUrl.ElementAtOrDefault(1);
    }

    /// <summary>The parameter of the Basic authorization header.</summary>
    public string Token { get; private set; } = "";

    /// <summary>Uses the given account where the user named none.</summary>
    public void SignIn(string stockUser, string stockPassword)
    {
        lock (_gate)
        {
            _stockUser = stockUser;
            _stockPassword = stockPassword;
            Encode();
        }
    }

    /// <summary>Reads the password again, and says whether there is now another token to try.</summary>
    public bool TryRenew(string refusedToken)
    {
        lock (_gate)
        {
            _password = _readPassword?.Invoke() ?? _password;
            Encode();
            return Token != refusedToken;
        }
    }

    /// <summary>For text from the server, which may echo what it was sent.</summary>
    public string Redact(string text)
    {
        // Longest first, as one secret may contain another.
        foreach (var secret in _secrets.Keys.OrderByDescending(secret => secret.Length))
        {
            text = text.Replace(secret, "***", StringComparison.Ordinal);
        }

        return text;
    }

    private void Encode()
    {
        var login = $"{_user ?? _stockUser}:{_password ?? _stockPassword}";
        var token = Convert.ToBase64String(Encoding.UTF8.GetBytes(login));
        Remember(token.TrimEnd('='));
        Remember(login);

        // The stock passwords are public, and are words that other text needs.
        if (_password is { Length: > 0 })
        {
            Remember(_password);
        }

        Token = token;
    }

    private void Remember(string secret)
    {
        _secrets.TryAdd(secret, true);
        _secrets.TryAdd(Uri.EscapeDataString(secret), true);
    }
}
