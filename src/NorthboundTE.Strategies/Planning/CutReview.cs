using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification.Cuts;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Tells the operator which cables a plan leaves exposed, and why.</summary>
internal sealed class CutReview(Draft draft, CutFigures cuts)
{
    private readonly Network _network = draft.Problem.Network;
    private readonly Cut[] _exposed = [.. cuts.Cuts.Where(cut => cut.Fault is not null)];

    /// <exception cref="RefusalException">A cable is exposed although all must be protected.</exception>
    public void RequireProtection()
    {
        if (draft.Problem.Settings.Protect == Protection.Links && _exposed is [var first, ..])
        {
            var others = _exposed.Length > 1 ? $" (nor are {_exposed.Length - 1} more)" : "";
            throw new RefusalException(
                $"the cable {Describe(first)} is not protected{others}, as {ReasonFor(first)}: "
                    + $"if it is cut, {first.Fault}. Use --protect auto to protect the rest"
            );
        }
    }

    public IEnumerable<string> Warnings() =>
        from cut in _exposed
        group cut by ReasonFor(cut) into alike
        select $"{alike.Count()} of {cuts.Cables} cables, such as {Describe(alike.First())}, are not protected, "
            + $"as {alike.Key}";

    private string Describe(Cut cut)
    {
        var link = _network.Links[cut.Link];
        return $"{_network.Describe(link.From)} - {_network.Describe(link.To)}";
    }

    private string ReasonFor(Cut cut)
    {
        var found = draft.Backups.Exposures.FirstOrDefault(exposure => _network.CableOf(exposure.Link) == cut.Link);
        if (found is not null)
        {
            return found.Reason;
        }

        return draft.IsPartialTakeover
            ? "the reactive app's rules leave no room for backups yet"
            : "another app's rules send traffic over it";
    }
}
