using NorthboundTE.Core;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>
/// One value with three spellings: <c>--table-size</c>, <c>NBTE_TABLE_SIZE</c>, and <c>table-size</c> in the file.
/// </summary>
/// <param name="ValueName">The value's name in the help; null for a setting that is on or off.</param>
public sealed record Setting(
    SettingGroup Group,
    string Key,
    string? ValueName,
    string Help,
    Func<Configuration, Node, Configuration> Set
)
{
    public string Flag => $"--{Key}";

    public string Variable => $"NBTE_{Key.ToUpperInvariant().Replace('-', '_')}";

    /// <summary>Sets it from a flag or a variable, which <paramref name="origin"/> names in messages.</summary>
    /// <exception cref="InputException">The text is no value for this setting.</exception>
    public Configuration SetFrom(Configuration configuration, string origin, string text) =>
        Parse(origin, text, value => Set(configuration, value));

    /// <summary>Reads a flag or a variable just as the same text would be read in a file.</summary>
    /// <exception cref="InputException">The message starts with <paramref name="origin"/>.</exception>
    public static T Parse<T>(string origin, string text, Func<Node, T> read)
    {
        var value = new Node(new TextFile(origin, text), line: 1, text.Trim());
        try
        {
            return read(value);
        }
        catch (InputException error)
        {
            var withoutLineNumber = error.Message.Replace(value.Origin, origin, StringComparison.Ordinal);
            throw new InputException(withoutLineNumber, error);
        }
    }
}

/// <summary>The work that a setting bears on. A command offers the flags of the work it does.</summary>
[Flags]
public enum SettingGroup
{
    None = 0,
    Connection = 1 << 0,
    Network = 1 << 1,
    Traffic = 1 << 2,
    Planning = 1 << 3,
    Writing = 1 << 4,
    Schedule = 1 << 5,
    Output = 1 << 6,
}
