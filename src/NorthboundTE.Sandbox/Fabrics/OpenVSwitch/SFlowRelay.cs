using System.ComponentModel;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>
/// Carries sFlow datagrams from the loopback of the switches' namespace, which has no way out, to a collector on ours.
/// </summary>
internal sealed class SFlowRelay : IAsyncDisposable
{
    /// <summary>Linux's <c>CLONE_NEWNET</c>.</summary>
    private const int NetworkNamespace = 0x4000_0000;

    private readonly UdpClient _inside;
    private readonly UdpClient _outside;
    private readonly Task _relaying;

    private SFlowRelay(UdpClient inside, IPEndPoint target)
    {
        _inside = inside;
        _outside = new UdpClient(new IPEndPoint(target.Address, 0));
        _relaying = RelayAsync(target);
    }

    /// <summary>The address, inside their namespace, that the switches should send to.</summary>
    public IPEndPoint Collector => (IPEndPoint)_inside.Client.LocalEndPoint!;

    public static async Task<SFlowRelay> StartAsync(
        string @namespace,
        IPEndPoint target,
        CancellationToken cancellation
    )
    {
        var inside = await ListenOnOwnThreadAsync(@namespace).WaitAsync(cancellation);
        return new SFlowRelay(inside, target);
    }

    public async ValueTask DisposeAsync()
    {
        _inside.Dispose();
        await _relaying;
        _outside.Dispose();
    }

    /// <summary>
    /// A socket stays in the namespace that it was made in. Only this one thread goes there, and it ends with the task.
    /// </summary>
    private static Task<UdpClient> ListenOnOwnThreadAsync(string @namespace)
    {
        var listening = new TaskCompletionSource<UdpClient>(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(Listen).Start();
        return listening.Task;

        void Listen()
        {
            try
            {
                listening.SetResult(ListenIn(@namespace));
            }
            catch (Exception error) when (error is Win32Exception or IOException)
            {
                listening.SetException(error);
            }
        }
    }

    private static UdpClient ListenIn(string @namespace)
    {
        using var handle = File.OpenHandle($"/run/netns/{@namespace}");
        var status = EnterNamespace(handle, NetworkNamespace);
        if (status != 0)
        {
            throw new Win32Exception();
        }

        return new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
    }

    [DllImport("libc", EntryPoint = "setns", SetLastError = true)]
    private static extern int EnterNamespace(SafeFileHandle @namespace, int type);

    private async Task RelayAsync(IPEndPoint target)
    {
        try
        {
            while (true)
            {
                var datagram = await _inside.ReceiveAsync();
                await _outside.SendAsync(datagram.Buffer, target);
            }
        }
        catch (Exception error) when (error is ObjectDisposedException or SocketException)
        {
            // The inside socket was closed.
        }
    }
}
