using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Problems;

/// <summary>The switches that are not ours to write, beside those that the operator has made read-only.</summary>
internal static class ReadOnlySwitches
{
    /// <summary>The snapshot, with each switch read-only that runs a pipeline or whose rules cannot be seen.</summary>
    public static Snapshot Mark(Snapshot snapshot)
    {
        var newlyReadOnly = WritableSwitches(snapshot)
            .Where(@switch => snapshot.UnseenTables.ContainsKey(@switch) || RunsPipeline(snapshot, @switch))
            .ToArray();
        if (newlyReadOnly.Length == 0)
        {
            return snapshot;
        }

        var network = snapshot.Network;
        var switches = network.Switches.ToArray();
        foreach (var index in newlyReadOnly)
        {
            switches[index] = switches[index] with { Writable = false };
        }

        return snapshot with
        {
            Network = new Network(switches, network.Links, network.Hosts),
        };
    }

    /// <summary>Names a switch that is not written to, and says why.</summary>
    public static string Describe(Snapshot snapshot, int index)
    {
        var @switch = snapshot.Network.Switches[index];
        return Pipeline.In(snapshot.Tables[index])?.Describe(@switch) ?? $"{@switch.Name} is read-only";
    }

    /// <exception cref="RefusalException">The rules of a switch that we might write to cannot be seen.</exception>
    public static void RequireSeen(Snapshot snapshot)
    {
        var unseen = WritableSwitches(snapshot).Where(snapshot.UnseenTables.ContainsKey).ToArray();
        if (unseen is not [var first, ..])
        {
            return;
        }

        var name = snapshot.Network.Switches[first].Name;
        var others = unseen.Length > 1 ? $"; nor can those of {unseen.Length - 1} more" : "";
        throw new RefusalException($"the rules of {name} cannot be seen, as {snapshot.UnseenTables[first]}{others}");
    }

    /// <summary>A warning for each pipeline that the plan leaves alone.</summary>
    /// <exception cref="RefusalException">Our rules bypass a pipeline already, or every switch runs one.</exception>
    public static IReadOnlyList<string> CheckPipelines(Snapshot snapshot)
    {
        var writable = WritableSwitches(snapshot).ToArray();
        var pipelined = Array.FindAll(writable, @switch => RunsPipeline(snapshot, @switch));
        foreach (var @switch in pipelined)
        {
            if (snapshot.Tables[@switch].Any(entry => entry.Owner == Owner.Ours))
            {
                throw new RefusalException(
                    $"{Describe(snapshot, @switch)}, which our rules there bypass; withdraw them with 'nbte clear'"
                );
            }
        }

        if (pipelined.Length > 0 && pipelined.Length == writable.Length)
        {
            throw new RefusalException(
                $"{Describe(snapshot, pipelined[0])}, which our rules would bypass, and no switch is free of one"
            );
        }

        return [.. pipelined.Select(@switch => $"{Describe(snapshot, @switch)}, so it gets no rules of ours")];
    }

    private static bool RunsPipeline(Snapshot snapshot, int @switch) =>
        Pipeline.In(snapshot.Tables[@switch]) is not null;

    private static IEnumerable<int> WritableSwitches(Snapshot snapshot) =>
        Enumerable.Range(0, snapshot.Tables.Count).Where(@switch => snapshot.Network.Switches[@switch].Writable);
}
