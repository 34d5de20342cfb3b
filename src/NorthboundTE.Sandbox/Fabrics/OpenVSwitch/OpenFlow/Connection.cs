using System.Collections.Concurrent;
using System.Net.Sockets;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

internal enum MessageType : byte
{
    Hello = 0,
    Error = 1,
    EchoRequest = 2,
    EchoReply = 3,
    SetConfig = 9,
    PacketIn = 10,
    PacketOut = 13,
    FlowMod = 14,
    MultipartRequest = 18,
    MultipartReply = 19,
    BarrierRequest = 20,
    BarrierReply = 21,
}

/// <summary>An OpenFlow message. A reply, or an error, has the <paramref name="Id"/> of its request.</summary>
internal sealed record Message(MessageType Type, byte[] Body, uint Id = 0);

/// <summary>An OpenFlow 1.3 session on a bridge's management socket.</summary>
internal sealed class Connection : IDisposable
{
    private const byte Version = 4;
    private const int HeaderSize = 8;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly NetworkStream _stream;
    private readonly Action<byte[]> _packetIn;
    private readonly BlockingCollection<Message> _replies = [];
    private readonly Lock _sending = new();

    public Connection(string path, Action<byte[]> packetIn)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Connect(new UnixDomainSocketEndPoint(path));
        (_stream, _packetIn) = (new NetworkStream(socket, ownsSocket: true), packetIn);
        new Thread(Receive) { IsBackground = true, Name = "OpenFlow" }.Start();

        // A management connection gets packets only once it has said how much of each it wants.
        Exchange([new(MessageType.Hello, []), new(MessageType.SetConfig, [.. U16(0), .. U16(ushort.MaxValue)])]);
    }

    /// <summary>Returns once the switch has dealt with the requests, with its replies and errors. One exchange runs at a time.</summary>
    public List<Message> Exchange(IEnumerable<Message> requests)
    {
        Send([.. requests, new(MessageType.BarrierRequest, [])]);
        var replies = new List<Message>();
        while (_replies.TryTake(out var reply, Patience))
        {
            if (reply.Type == MessageType.BarrierReply)
            {
                return replies;
            }

            replies.Add(reply);
        }

        throw new IOException("Open vSwitch has stopped answering.");
    }

    public void Send(params Message[] messages)
    {
        using var bytes = new MemoryStream();
        foreach (var (type, body, id) in messages)
        {
            bytes.Write([Version, (byte)type, .. U16(HeaderSize + body.Length), .. Bytes(id), .. body]);
        }

        lock (_sending)
        {
            try
            {
                bytes.WriteTo(_stream);
            }
            catch (ObjectDisposedException error)
            {
                throw new IOException("The connection to Open vSwitch is closed.", error);
            }
        }
    }

    public void Dispose() => _stream.Dispose();

    private void Receive()
    {
        try
        {
            var header = new byte[HeaderSize];
            while (true)
            {
                _stream.ReadExactly(header);
                var message = new Message(
                    (MessageType)header[1],
                    new byte[header.At<ushort>(2) - HeaderSize],
                    header.At<uint>(4)
                );
                _stream.ReadExactly(message.Body);
                Dispatch(message);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            _replies.CompleteAdding();
        }
    }

    private void Dispatch(Message message)
    {
        switch (message.Type)
        {
            case MessageType.EchoRequest:
                Send(message with { Type = MessageType.EchoReply });
                break;
            case MessageType.PacketIn:
                _packetIn(message.Body);
                break;
            case MessageType.Error or MessageType.MultipartReply or MessageType.BarrierReply:
                _replies.Add(message);
                break;
        }
    }
}
