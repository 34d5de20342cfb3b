using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers;
using NorthboundTE.Core;

namespace NorthboundTE.Cli.Reading;

/// <summary>The network behind a running controller.</summary>
/// <param name="controller">Is disposed of with the source.</param>
internal sealed class ControllerSource(Invocation invocation, IController controller) : INetworkSource
{
    /// <summary>ONOS confirms a rule within 5 s, and within 30 s after a large batch.</summary>
    private static readonly TimeSpan LongestConfirmation = TimeSpan.FromSeconds(30);

    public IController Controller => controller;

    public bool IsLive => true;

    public bool StatesCapacities => false;

    public static async Task<ControllerSource> ConnectAsync(Invocation invocation)
    {
        invocation.Terminal.Report("Reading the controller");
        var options = invocation.Settings.Connection.ForClient() with
        {
            Deadline = invocation.Settings.JobDeadline(),
            Logging = invocation.Logging,
        };
        var controller = await Controllers.Controller.ConnectAsync(options, invocation.Time, invocation.Stop);
        return new ControllerSource(invocation, controller);
    }

    public Task<Snapshot> ReadAsync(CancellationToken cancellation) => controller.ReadAsync(cancellation);

    public Task<Snapshot> ReadSettledAsync(CancellationToken cancellation)
    {
        var confirmTimeout = invocation.Settings.Connection.ConfirmTimeout;
        var longestWait = confirmTimeout < LongestConfirmation ? confirmTimeout.Value : LongestConfirmation;
        return controller.ReadSettledAsync(longestWait, invocation.Time, cancellation);
    }

    public void Dispose() => controller.Dispose();
}
