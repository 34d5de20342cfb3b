using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>One real switch. Each rule goes in under a cookie of its own, by which its counters are known again.</summary>
/// <remarks>Offsets are those of the OpenFlow 1.3 specification, counted from the end of the message header.</remarks>
internal sealed class Bridge : IDisposable
{
    private const uint Any = uint.MaxValue;
    private const int MultipartHeader = 8;
    private const int PortStatisticsSize = 112;

    private static readonly Message FlowStatistics = Multipart(
        1,
        [byte.MaxValue, .. Zeros(3), .. Bytes(Any), .. Bytes(Any), .. Zeros(20), .. FlowMods.MatchAll]
    );
    private static readonly Message PortStatistics = Multipart(4, [.. Bytes(Any), .. Zeros(4)]);

    private readonly Connection _connection;
    private readonly Dictionary<ulong, AppRule> _ruleOf = [];
    private readonly Dictionary<Slot, uint> _cookieOf = [];
    private uint _lastCookie;

    public Bridge(string socket, Action<Bridge, uint, byte[]> packetIn) => _connection = new Connection(socket, body =>
        {
            // The match begins with the port of arrival, and two bytes of padding lie between it and the frame.
            const int MatchAt = 16;
            packetIn(this, body.At<uint>(MatchAt + 8), body[(MatchAt + Aligned(body.At<ushort>(MatchAt + 2)) + 2)..]);
        });

    public IReadOnlyList<AppRule> Install(IReadOnlyList<AppRule> rules)
    {
        var sent = rules
            .Where(rule => FlowMods.CanEncode(rule.Rule))
            .Select(rule => (Rule: rule, Cookie: ++_lastCookie))
            .ToList();
        if (sent.Count == 0)
        {
            return [];
        }

        var errors = _connection.Exchange(
            sent.Select(item => new Message(MessageType.FlowMod, FlowMods.Add(item.Rule, item.Cookie), Id: item.Cookie))
        );
        var refused = errors.Select(error => error.Id).ToHashSet();
        sent.RemoveAll(item => refused.Contains(item.Cookie));
        foreach (var (rule, cookie) in sent)
        {
            Forget(rule.Slot);
            (_ruleOf[cookie], _cookieOf[rule.Slot]) = (rule, cookie);
        }

        return [.. sent.Select(item => item.Rule)];
    }

    public void Remove(IReadOnlyList<Slot> slots) =>
        _connection.Exchange([
            .. slots.Where(Forget).Select(slot => new Message(MessageType.FlowMod, FlowMods.Delete(slot))),
        ]);

    public SwitchReading Read() =>
        new(
            [.. Ask(FlowStatistics).SelectMany(EntriesIn)],
            [.. Ask(PortStatistics).SelectMany(PortsIn).OrderBy(port => port.Port)]
        );

    public void SendPacket(uint inPort, uint outPort, byte[] frame)
    {
        var action = FlowMods.OutputTo(outPort);
        _connection.Send(
            new Message(
                MessageType.PacketOut,
                [.. Bytes(Any), .. Bytes(inPort), .. U16(action.Length), .. Zeros(6), .. action, .. frame]
            )
        );
    }

    public void Dispose() => _connection.Dispose();

    private static Message Multipart(int type, byte[] request) =>
        new(MessageType.MultipartRequest, [.. U16(type), .. Zeros(6), .. request]);

    private static double AgeAt(byte[] body, int offset) => body.At<uint>(offset) + (body.At<uint>(offset + 4) / 1e9);

    private static IEnumerable<PortReading> PortsIn(byte[] body) =>
        body.Skip(MultipartHeader)
            .Chunk(PortStatisticsSize)
            .Where(port => port.At<uint>(0) != ReservedPort.Local)
            .Select(port => new PortReading(
                port.At<uint>(0),
                Received: new Tally(Bytes: port.At<ulong>(24), Packets: port.At<ulong>(8), AgeAt(port, 104)),
                Sent: new Tally(Bytes: port.At<ulong>(32), Packets: port.At<ulong>(16), AgeAt(port, 104))
            ));

    /// <summary>An entry that was written behind the controller's back is not reported.</summary>
    private IEnumerable<EntryReading> EntriesIn(byte[] body)
    {
        for (var at = MultipartHeader; at < body.Length; at += body.At<ushort>(at))
        {
            if (_ruleOf.TryGetValue(body.At<ulong>(at + 24), out var rule))
            {
                yield return new EntryReading(
                    rule,
                    new Tally(Bytes: body.At<ulong>(at + 40), Packets: body.At<ulong>(at + 32), AgeAt(body, at + 4))
                );
            }
        }
    }

    private IEnumerable<byte[]> Ask(Message request) =>
        _connection
            .Exchange([request])
            .Where(reply => reply.Type == MessageType.MultipartReply)
            .Select(reply => reply.Body);

    private bool Forget(Slot slot) => _cookieOf.Remove(slot, out var cookie) && _ruleOf.Remove(cookie);
}
