using NorthboundTE.Controllers.Http;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers;

/// <summary>A shared connection, with a deadline and a count of retries for one job.</summary>
internal sealed class DeadlineController(IController shared, TimeSpan deadline, TimeProvider time) : IController
{
    private readonly CancellationTokenSource _deadline = new(deadline, time);
    private readonly long _retriesBefore = shared.Retries;

    public string Name => shared.Name;

    public Uri Address => shared.Address;

    public long Retries => shared.Retries - _retriesBefore;

    public Task<Snapshot> ReadAsync(CancellationToken cancellation = default) =>
        CallAsync(shared.ReadAsync, cancellation);

    public Task<Network> ReadTopologyAsync(CancellationToken cancellation = default) =>
        CallAsync(shared.ReadTopologyAsync, cancellation);

    public Task SaveAsync(string folder, CancellationToken cancellation = default) =>
        CallAsync(token => shared.SaveAsync(folder, token), cancellation);

    public Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    ) => CallAsync(token => shared.ReadOwnRulesAsync(switchIds, token), cancellation);

    public Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAndGroupsAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    ) => CallAsync(token => shared.ReadOwnRulesAndGroupsAsync(switchIds, token), cancellation);

    public Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default) =>
        CallAsync(token => shared.WriteAsync(writes, token), cancellation);

    public Task<IReadOnlyDictionary<string, string>> WriteGroupsAsync(
        IReadOnlyList<GroupWrite> writes,
        CancellationToken cancellation = default
    ) => CallAsync(token => shared.WriteGroupsAsync(writes, token), cancellation);

    /// <summary>Leaves the shared connection open.</summary>
    public void Dispose() => _deadline.Dispose();

    private async Task<T> CallAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _deadline.Token);
        try
        {
            return await call(either.Token);
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            throw Deadlines.Passed(deadline, Address, error);
        }
    }

    private async Task CallAsync(Func<CancellationToken, Task> call, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _deadline.Token);
        try
        {
            await call(either.Token);
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            throw Deadlines.Passed(deadline, Address, error);
        }
    }
}
