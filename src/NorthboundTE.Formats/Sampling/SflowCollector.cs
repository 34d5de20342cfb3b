using System.Net;
using System.Net.Sockets;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Sampling;

/// <summary>
/// Receives sFlow on a UDP port. It holds the port from its creation, and counts only while it is asked to measure.
/// </summary>
public sealed class SflowCollector : IDisposable
{
    /// <summary>In bytes: room for a burst of some thousand full datagrams.</summary>
    private const int ReceiveBuffer = 4 << 20;

    /// <summary>In bytes: the header of a datagram that has no agent address and no samples.</summary>
    private const int SmallestDatagram = 24;

    /// <summary>The most datagrams that the buffer can hold. Emptying it stops there, even under a flood.</summary>
    private const int MostWaitingDatagrams = ReceiveBuffer / SmallestDatagram;

    private readonly Socket _socket;
    private readonly byte[] _buffer = new byte[ushort.MaxValue];

    /// <exception cref="InputException">The port is taken, or the address is not this machine's.</exception>
    public SflowCollector(IPEndPoint address)
    {
        _socket = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            _socket.ReceiveBufferSize = ReceiveBuffer;
            _socket.Bind(address);
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            throw new InputException($"cannot listen for sFlow on {address}: {error.Message}", error);
        }
    }

    /// <summary>Where it listens, with the port that the system chose if it was given 0.</summary>
    public IPEndPoint Address => (IPEndPoint)_socket.LocalEndPoint!;

    /// <summary>The <paramref name="top"/> largest flows of the coming <paramref name="period"/>.</summary>
    public async Task<Measurement> MeasureAsync(
        TimeSpan period,
        int top,
        TimeProvider time,
        CancellationToken cancellation
    )
    {
        // Datagrams that arrived since the last period would inflate this one's rates.
        ReadWaiting(_ => { });

        var meter = new FlowMeter(top);
        var start = time.GetTimestamp();
        using var deadline = new CancellationTokenSource(period, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        try
        {
            while (true)
            {
                Count(await _socket.ReceiveAsync(_buffer, stop.Token));
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            // On a busy machine we may be behind with reading, and late in stopping. Neither may change the rates.
            ReadWaiting(Count);
            var elapsed = time.GetElapsedTime(start);
            return meter.Finish(elapsed > period ? elapsed : period);
        }

        void Count(int length)
        {
            if (!meter.TryAddDatagram(new ArraySegment<byte>(_buffer, 0, length)))
            {
                meter.CountMalformed();
            }
        }
    }

    public void Dispose() => _socket.Dispose();

    /// <param name="received">Called with the length of each datagram, while it is in the buffer.</param>
    private void ReadWaiting(Action<int> received)
    {
        for (var count = 0; count < MostWaitingDatagrams && _socket.Poll(0, SelectMode.SelectRead); count++)
        {
            received(_socket.Receive(_buffer));
        }
    }
}
