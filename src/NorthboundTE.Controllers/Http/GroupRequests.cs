using System.Collections.Concurrent;
using System.Net;

namespace NorthboundTE.Controllers.Http;

/// <summary>Sends group writes, which take a request each, and tells a refusal from an outage.</summary>
internal static class GroupRequests
{
    /// <summary>Returns the controller's reason for each switch for which it refused a write, by switch id.</summary>
    public static async Task<IReadOnlyDictionary<string, string>> SendAsync(
        IReadOnlyList<GroupWrite> writes,
        Func<GroupWrite, CancellationToken, Task> send,
        CancellationToken cancellation
    )
    {
        var refusals = new ConcurrentDictionary<string, string>();
        await ParallelRequests.ForEachAsync(writes.GroupBy(write => write.SwitchId), SendToSwitchAsync, cancellation);
        return refusals;

        async ValueTask SendToSwitchAsync(IGrouping<string, GroupWrite> ofSwitch, CancellationToken token)
        {
            try
            {
                foreach (var write in ofSwitch)
                {
                    await send(write, token);
                }
            }
            catch (RejectionException rejection) when (IsRefusal(rejection))
            {
                refusals[ofSwitch.Key] = rejection.Message;
            }
        }
    }

    /// <summary>
    /// A 500 has outlasted every retry by now. A 403 may be for groups alone, from a proxy that lets rules through.
    /// </summary>
    private static bool IsRefusal(RejectionException rejection) =>
        rejection.Status switch
        {
            HttpStatusCode.InternalServerError => true,
            HttpStatusCode.Unauthorized => false,
            _ => !rejection.IsTransient,
        };
}
