using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.SavedPlans;

/// <summary>
/// A group on one line, as <c>group=1312948224 watch=1 output=1 watch=2 output=2</c>. One that is not as we write them
/// has only its id. Like <see cref="RuleNotation"/>, it is a stored format.
/// </summary>
internal static class GroupNotation
{
    private const string IdPrefix = "group=";
    private const string WatchPrefix = "watch=";

    public static bool Starts(string? text) => text is not null && text.StartsWith(IdPrefix, StringComparison.Ordinal);

    public static string Write(uint id, FailoverGroup? group) =>
        group is null ? $"{IdPrefix}{id}" : $"{IdPrefix}{id} {Write(group.Primary)} {Write(group.Backup)}";

    /// <exception cref="FormatException">The words are not in this notation, or the id is not one of ours.</exception>
    /// <exception cref="OverflowException">A number is out of range.</exception>
    public static (uint Id, FailoverGroup? Group) Read(string[] words)
    {
        var id = RuleNotation.Parse<uint>(words[0][IdPrefix.Length..]);
        if (!FailoverGroup.IsOurId(id))
        {
            throw new FormatException($"group {id} is not one of ours");
        }

        if (words.Length == 1)
        {
            return (id, null);
        }

        var backupStart = Array.FindLastIndex(words, StartsBucket);
        if (backupStart <= 1 || !StartsBucket(words[1]))
        {
            throw new FormatException($"group {id} does not have two buckets");
        }

        var primary = ReadBucket(words[1..backupStart]);
        var backup = ReadBucket(words[backupStart..]);
        return (id, new FailoverGroup(id, primary, backup));
    }

    private static bool StartsBucket(string word) => word.StartsWith(WatchPrefix, StringComparison.Ordinal);

    private static string Write(Bucket bucket)
    {
        var actions = bucket.Treatment.Actions.Select(RuleNotation.WriteAction);
        return $"{WatchPrefix}{bucket.WatchPort} {string.Join(' ', actions)}";
    }

    private static Bucket ReadBucket(string[] words)
    {
        var watchPort = RuleNotation.Parse<uint>(words[0][WatchPrefix.Length..]);
        var treatment = new Treatment([.. words.Skip(1).Select(RuleNotation.ReadAction)]);
        if (treatment.Actions is not [.., Output])
        {
            throw new FormatException("a bucket does not end in an output");
        }

        return new Bucket(watchPort, treatment);
    }
}
