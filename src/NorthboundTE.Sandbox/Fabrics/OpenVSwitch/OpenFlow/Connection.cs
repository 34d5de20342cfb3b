using System.Collections.Concurrent;
using System.Net.Sockets;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>An OpenFlow 1.3 session on a bridge's management socket.</summary>
internal sealed class Connection : IDisposable
{
    private const byte Version = 4;
    private const int HeaderSize = 8;
    private const int TypeOffset = 1;
    private const int LengthOffset = 2;
    private const int IdOffset = 4;

    /// <summary>A switch that is silent for this long is taken to be dead, and not merely busy.</summary>
    private static readonly TimeSpan ReplyTimeout = TimeSpan.FromMinutes(1);

    private readonly NetworkStream _stream;
    private readonly Action<byte[]> _packetIn;
    private readonly BlockingCollection<Message> _replies = [];
    private readonly Lock _sending = new();

    public Connection(string path, Action<byte[]> packetIn)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Connect(new UnixDomainSocketEndPoint(path));
        _stream = new NetworkStream(socket, ownsSocket: true);
        _packetIn = packetIn;

        var receiver = new Thread(Receive) { IsBackground = true, Name = "OpenFlow" };
        receiver.Start();

        // A management connection gets packets only once it has said how much of each it wants.
        var noFlags = U16(0);
        var hello = new Message(MessageType.Hello, []);
        var setConfig = new Message(MessageType.SetConfig, [.. noFlags, .. U16(WholePacket)]);
        Exchange([hello, setConfig]);
    }

    /// <summary>
    /// Returns once the switch has dealt with the requests, with its replies and errors. One exchange runs at a time.
    /// </summary>
    public List<Message> Exchange(IEnumerable<Message> requests)
    {
        Send([.. requests, new(MessageType.BarrierRequest, [])]);

        var replies = new List<Message>();
        while (_replies.TryTake(out var reply, ReplyTimeout))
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
                var message = ReadMessage(header);
                Dispatch(message);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            _replies.CompleteAdding();
        }
    }

    private Message ReadMessage(byte[] header)
    {
        _stream.ReadExactly(header);
        var type = (MessageType)header[TypeOffset];
        var length = header.Read<ushort>(LengthOffset);
        var id = header.Read<uint>(IdOffset);

        var body = new byte[length - HeaderSize];
        _stream.ReadExactly(body);
        return new Message(type, body, id);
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
