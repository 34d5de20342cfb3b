using NorthboundTE.Controllers.Http;
using NorthboundTE.Core.Groups;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Writes groups to the config store. OpenDaylight tells a switch only of changes to that store.</summary>
internal sealed class OdlGroupWriter(ApiClient<IOdlApi> client, Restconf restconf)
{
    public Task WriteAsync(GroupWrite write, CancellationToken cancellation) =>
        write.Group is null ? RemoveAsync(write, cancellation) : AddAsync(write, cancellation);

    private async Task AddAsync(GroupWrite write, CancellationToken cancellation)
    {
        // A PUT over a group that the switch refused would be sent as a change to nothing, if at all.
        if (write.Listed is { IsOnSwitch: false })
        {
            await DeleteAsync(write, cancellation);
        }

        await PutAsync(write, write.Group, cancellation);
    }

    private async Task RemoveAsync(GroupWrite write, CancellationToken cancellation)
    {
        // A group that is only on the switch is stored first, so that there is one to delete.
        if (write.Listed is { IsOnSwitch: true, Entry: { Pending: true } unstored })
        {
            await PutAsync(write, unstored.Group, cancellation);
        }

        await DeleteAsync(write, cancellation);
    }

    private Task PutAsync(GroupWrite write, FailoverGroup? group, CancellationToken cancellation) =>
        client.SendAsync(restconf.PutGroup(write.SwitchId, write.Id, OdlGroups.ToWire(write.Id, group)), cancellation);

    private async Task DeleteAsync(GroupWrite write, CancellationToken cancellation)
    {
        try
        {
            await client.SendAsync(restconf.DeleteGroup(write.SwitchId, write.Id), cancellation);
        }
        catch (RejectionException rejection) when (rejection.IsAbsence)
        {
            // Already gone, as when the reply to our first try was lost.
        }
    }
}
