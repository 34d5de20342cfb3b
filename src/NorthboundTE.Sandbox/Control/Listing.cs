using NorthboundTE.Sandbox.Fabrics;

namespace NorthboundTE.Sandbox.Control;

/// <summary>A rule as the controller lists it, with the state and counters that it believes the rule to have.</summary>
/// <param name="LastSeen">The last poll that found the rule, and at first its creation.</param>
internal readonly record struct Listing(AppRule Rule, RuleState State, DateTimeOffset LastSeen)
{
    public bool OnSwitch { get; init; }

    public CounterReading Counters { get; init; }

    /// <summary>The last poll at which the counters had moved.</summary>
    public DateTimeOffset LastUsed { get; init; } = LastSeen;

    public bool HasExpired(DateTimeOffset now) => State == RuleState.Added && now - LastUsed > Rule.IdleTimeout;

    /// <summary>The listing after a poll has found the rule with these counters.</summary>
    public Listing Confirmed(CounterReading counters, DateTimeOffset now) =>
        this with
        {
            State = RuleState.Added,
            LastSeen = now,
            Counters = counters,
            LastUsed = counters.Bytes == Counters.Bytes ? LastUsed : now,
        };
}

internal enum RuleState
{
    PendingAdd,
    Added,
    PendingRemove,
}
