using System.ComponentModel;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>Carries sFlow datagrams from the loopback of the switches' namespace, which has no way out, to a collector on ours.</summary>
internal sealed class SFlowRelay : IAsyncDisposable
{
    private const int NetworkNamespace = 0x4000_0000;

    private readonly UdpClient _inside;
    private readonly UdpClient _outside;
    private readonly Task _relaying;

    private SFlowRelay(UdpClient inside, IPEndPoint target)
    {
        (_inside, _outside) = (inside, new UdpClient(new IPEndPoint(target.Address, 0)));
        _relaying = RelayAsync(target);
    }

    /// <summary>Where the switches should send.</summary>
    public IPEndPoint Inlet => (IPEndPoint)_inside.Client.LocalEndPoint!;

    // A socket stays in the namespace that it was made in. Only this one thread goes there, and it ends with the task.
    public static async Task<SFlowRelay> StartAsync(
        string @namespace,
        IPEndPoint target,
        CancellationToken cancellation
    ) => new(await OnOwnThread(() => ListenIn(@namespace)).WaitAsync(cancellation), target);

    public async ValueTask DisposeAsync()
    {
        _inside.Dispose();
        await _relaying;
        _outside.Dispose();
    }

    private static Task<UdpClient> OnOwnThread(Func<UdpClient> make)
    {
        var made = new TaskCompletionSource<UdpClient>(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(() =>
        {
            try
            {
                made.SetResult(make());
            }
            catch (Exception error) when (error is Win32Exception or IOException)
            {
                made.SetException(error);
            }
        }).Start();
        return made.Task;
    }

    private static UdpClient ListenIn(string @namespace)
    {
        using var handle = File.OpenHandle($"/run/netns/{@namespace}");
        return EnterNamespace(handle, NetworkNamespace) == 0
            ? new UdpClient(new IPEndPoint(IPAddress.Loopback, 0))
            : throw new Win32Exception();
    }

    [DllImport("libc", EntryPoint = "setns", SetLastError = true)]
    private static extern int EnterNamespace(SafeFileHandle @namespace, int type);

    private async Task RelayAsync(IPEndPoint target)
    {
        try
        {
            while (true)
            {
                await _outside.SendAsync((await _inside.ReceiveAsync()).Buffer, target);
            }
        }
        catch (Exception error) when (error is ObjectDisposedException or SocketException)
        {
            // The inlet was closed.
        }
    }
}
