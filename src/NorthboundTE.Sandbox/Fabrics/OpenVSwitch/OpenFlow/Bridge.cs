using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>
/// One real switch. Each rule goes in under a cookie of its own, by which its counters are recognized.
/// </summary>
internal sealed class Bridge : IDisposable
{
    private readonly Connection _connection;
    private readonly Dictionary<ulong, AppRule> _ruleOf = [];
    private readonly Dictionary<EntryKey, uint> _cookieOf = [];
    private uint _lastCookie;

    /// <param name="packetIn">Takes this bridge, the port of arrival and the frame.</param>
    public Bridge(string socket, Action<Bridge, uint, byte[]> packetIn)
    {
        _connection = new Connection(socket, OnPacketIn);

        void OnPacketIn(byte[] body)
        {
            var (inPort, frame) = PacketMessages.DecodePacketIn(body);
            packetIn(this, inPort, frame);
        }
    }

    /// <summary>Returns the rules that the switch took.</summary>
    public IReadOnlyList<AppRule> Install(IReadOnlyList<AppRule> rules)
    {
        var sent = AssignCookies(rules.Where(rule => FlowMods.CanEncode(rule.Rule)));
        if (sent.Count == 0)
        {
            return [];
        }

        // A request's id is its cookie, so an error names the rule that was refused.
        var requests = sent.Select(item => FlowMod(FlowMods.Add(item.Rule, item.Cookie), id: item.Cookie));
        var errors = _connection.Exchange(requests);
        var refused = errors.Select(error => error.Id).ToHashSet();

        var installed = new List<AppRule>();
        foreach (var (rule, cookie) in sent.Where(item => !refused.Contains(item.Cookie)))
        {
            Forget(rule.Key);
            _ruleOf[cookie] = rule;
            _cookieOf[rule.Key] = cookie;
            installed.Add(rule);
        }

        return installed;
    }

    public void Remove(IReadOnlyList<EntryKey> keys)
    {
        var requests = new List<Message>();
        foreach (var key in keys)
        {
            if (_cookieOf.ContainsKey(key))
            {
                Forget(key);
                requests.Add(FlowMod(FlowMods.Delete(key)));
            }
        }

        _connection.Exchange(requests);
    }

    public bool AddGroup(SwitchGroup group) => GroupMessages.CanEncode(group) && Accepts(GroupMessages.Add(group));

    public bool ModifyGroup(SwitchGroup group) =>
        GroupMessages.CanEncode(group) && Accepts(GroupMessages.Modify(group));

    public void DeleteGroup(uint id)
    {
        _connection.Exchange([GroupMessages.Delete(id)]);
        foreach (var rule in _ruleOf.Values.Where(rule => rule.PointsAt(id)).ToArray())
        {
            Forget(rule.Key);
        }
    }

    public SwitchReading Read()
    {
        var entries = ReadEntries();
        var ports = Query(Statistics.PortRequest).SelectMany(Statistics.DecodePorts).OrderBy(port => port.Port);
        return new SwitchReading(entries, [.. ports]) { Groups = ReadGroups() };
    }

    public void SendPacket(uint inPort, uint outPort, byte[] frame) =>
        _connection.Send(PacketMessages.PacketOut(inPort, outPort, frame));

    public void Dispose() => _connection.Dispose();

    private static Message FlowMod(byte[] body, uint id = 0) => new(MessageType.FlowMod, body, id);

    private List<(AppRule Rule, uint Cookie)> AssignCookies(IEnumerable<AppRule> rules)
    {
        var assigned = new List<(AppRule Rule, uint Cookie)>();
        foreach (var rule in rules)
        {
            _lastCookie++;
            assigned.Add((rule, _lastCookie));
        }

        return assigned;
    }

    /// <summary>An entry that the controller did not write is not reported.</summary>
    private List<EntryReading> ReadEntries()
    {
        var entries = new List<EntryReading>();
        foreach (var (cookie, counters) in Query(Statistics.FlowRequest).SelectMany(Statistics.DecodeFlows))
        {
            if (_ruleOf.TryGetValue(cookie, out var rule))
            {
                entries.Add(new EntryReading(rule, counters));
            }
        }

        return entries;
    }

    private GroupReading[] ReadGroups()
    {
        var groups = Query(Statistics.GroupDescriptionRequest).SelectMany(Statistics.DecodeGroupDescriptions);
        var described = groups.ToDictionary(group => group.Id);
        if (described.Count == 0)
        {
            return [];
        }

        var readings = Query(Statistics.GroupRequest).SelectMany(body => Statistics.DecodeGroups(body, described));
        return [.. readings.OrderBy(reading => reading.Group.Id)];
    }

    private bool Accepts(Message request) =>
        !_connection.Exchange([request]).Exists(reply => reply.Type == MessageType.Error);

    /// <summary>Returns the body of each part of the reply.</summary>
    private IEnumerable<byte[]> Query(Message request)
    {
        var replies = _connection.Exchange([request]);
        return replies.Where(reply => reply.Type == MessageType.MultipartReply).Select(reply => reply.Body);
    }

    private void Forget(EntryKey key)
    {
        var wasInstalled = _cookieOf.Remove(key, out var cookie);
        if (wasInstalled)
        {
            _ruleOf.Remove(cookie);
        }
    }
}
