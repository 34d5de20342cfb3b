using System.Globalization;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>
/// A rule on one line, as <c>11 ethDst=00:00:00:00:00:02 -> output=3</c>. Unlike the diff's wording it names no host
/// and leaves out no bit, and it is a stored format: saved plans hold it, and digests of it.
/// </summary>
internal static class RuleNotation
{
    private const string Arrow = "->";

    public static string Write(Rule rule)
    {
        var match = rule.Match;
        var words = new List<string> { rule.Priority.ToString(CultureInfo.InvariantCulture) };
        foreach (var field in NotationField.All)
        {
            if (field.Get(match.Mask) != 0)
            {
                words.Add(field.Write(match));
            }
        }

        if (match.Opaque is not null)
        {
            words.Add($"opaque={Uri.EscapeDataString(match.Opaque)}");
        }

        words.Add(Arrow);
        words.AddRange(WriteTreatment(rule.Treatment));
        return string.Join(' ', words);
    }

    /// <exception cref="FormatException">The text is not in this notation.</exception>
    /// <exception cref="OverflowException">A number is out of range.</exception>
    public static Rule Read(string text)
    {
        var words = text.Split(' ');
        var arrow = Array.IndexOf(words, Arrow);
        if (arrow <= 0)
        {
            throw NotUnderstood(text);
        }

        var match = ReadMatch(words[1..arrow]);
        var priority = Parse<ushort>(words[0]);
        return new Rule(priority, match, ReadTreatment(words[(arrow + 1)..]));
    }

    public static MacAddress ParseMac(string text) =>
        MacAddress.TryParse(text, out var mac) ? mac : throw NotUnderstood(text);

    public static string WriteAction(RuleAction action) =>
        action switch
        {
            Output output => $"output={output.Port}",
            SetEthSrc set => $"setEthSrc={set.Mac}",
            SetEthDst set => $"setEthDst={set.Mac}",
            PushVlan => "pushVlan",
            SetVlan set => $"setVlan={set.Id}",
            PopVlan => "popVlan",
            OpaqueAction { Harmless: true } harmless => $"harmless={Uri.EscapeDataString(harmless.Text)}",
            OpaqueAction opaque => $"opaque={Uri.EscapeDataString(opaque.Text)}",
            _ => throw new NotSupportedException($"{action} has no notation."),
        };

    public static RuleAction ReadAction(string word) =>
        word.Split('=') switch
        {
            ["output", var port] => new Output(Parse<uint>(port)),
            ["setEthSrc", var mac] => new SetEthSrc(ParseMac(mac)),
            ["setEthDst", var mac] => new SetEthDst(ParseMac(mac)),
            ["pushVlan"] => new PushVlan(),
            ["setVlan", var id] => new SetVlan(Parse<ushort>(id)),
            ["popVlan"] => new PopVlan(),
            ["harmless", var text] => new OpaqueAction(Uri.UnescapeDataString(text), Harmless: true),
            ["opaque", var text] => new OpaqueAction(Uri.UnescapeDataString(text), Harmless: false),
            _ => throw NotUnderstood(word),
        };

    public static T Parse<T>(string text)
        where T : IParsable<T> => T.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>A group stands in place of the last action, as it does on the switch.</summary>
    private static IEnumerable<string> WriteTreatment(Treatment treatment)
    {
        var actions = treatment.Actions.Select(WriteAction);
        return treatment.Group is { } group
            ? actions.SkipLast(1).Append(GroupNotation.Write(group.Id, group))
            : actions;
    }

    private static Treatment ReadTreatment(string[] words)
    {
        var groupStart = Array.FindIndex(words, GroupNotation.Starts);
        if (groupStart < 0)
        {
            return new Treatment([.. words.Select(ReadAction)]);
        }

        var group = GroupNotation.Read(words[groupStart..]).Group ?? throw NotUnderstood(words[groupStart]);
        return Treatment.Through(group, [.. words[..groupStart].Select(ReadAction)]);
    }

    private static Match ReadMatch(string[] words)
    {
        Headers value = default;
        Headers mask = default;
        string? opaque = null;
        foreach (var word in words)
        {
            var parts = word.Split('=', '/');
            if (parts is ["opaque", var criteria])
            {
                opaque = Uri.UnescapeDataString(criteria);
                continue;
            }

            var field = NotationField.All.FirstOrDefault(field => field.Name == parts[0]);
            if (field is null || parts.Length is not (2 or 3))
            {
                throw NotUnderstood(word);
            }

            value = field.Set(value, field.Parse(parts[1]));
            var maskBits = parts is [_, _, var stated] ? field.Parse(stated) : field.FullMask(value.EthType);
            mask = field.Set(mask, maskBits);
        }

        return new Match(value, mask, opaque);
    }

    private static FormatException NotUnderstood(string text) => new($"{Names.Quote(text)} is not part of a rule");
}
