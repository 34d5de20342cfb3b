namespace NorthboundTE.Core.Verification;

/// <summary>How much longer the known flows' paths are than their shortest ones, over those that arrive.</summary>
public readonly record struct Excess(double Mean, double Worst);

/// <summary>Sums up an <see cref="Excess"/>.</summary>
internal readonly record struct ExcessTally(int Flows, double Sum, double Worst)
{
    public static ExcessTally operator +(ExcessTally a, ExcessTally b) =>
        new(a.Flows + b.Flows, a.Sum + b.Sum, Math.Max(a.Worst, b.Worst));

    public static ExcessTally OfOneFlow(double excess) => new(1, excess, excess);

    public Excess ToExcess() => new(Flows == 0 ? 0 : Sum / Flows, Worst);
}
