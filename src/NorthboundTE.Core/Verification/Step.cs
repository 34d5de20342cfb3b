namespace NorthboundTE.Core.Verification;

/// <summary>Either a link to cross or the packet's fate.</summary>
internal readonly record struct Step(int Link, Fate? Fate)
{
    public static Step Along(int link) => new(link, null);

    public static Step End(Fate fate) => new(-1, fate);
}
