using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>Successive reads of one controller, and what changed between them.</summary>
internal sealed class ReadSeries
{
    /// <summary>One poll proves nothing, as a switch that is polled just before it may not be due again yet.</summary>
    private const int PollsForProof = 2;

    private readonly Listings _first;
    private readonly Dictionary<string, List<FlowEntry>> _soundTables = [];
    private readonly Dictionary<string, int> _rulePolls = [];
    private readonly Dictionary<string, int> _portPolls = [];

    public ReadSeries(Listings first)
    {
        _first = first;
        Latest = first;
        KeepSoundTables();
    }

    public Listings Latest { get; private set; }

    /// <summary>The switches whose tables no read has shown in full.</summary>
    public IEnumerable<string> NeverSeen => Latest.Unseen.Keys.Where(id => !_soundTables.ContainsKey(id));

    public void Add(Listings next)
    {
        foreach (var (id, clock) in next.Clocks)
        {
            if (Latest.Clocks.TryGetValue(id, out var before))
            {
                CountPoll(_rulePolls, id, before.Rules, clock.Rules);
                CountPoll(_portPolls, id, before.Ports, clock.Ports);
            }
        }

        Latest = next;
        KeepSoundTables();
    }

    public bool StandsStill(string id) =>
        Latest.Clocks.TryGetValue(id, out var clock) && clock.Rules == _first.Clocks.GetValueOrDefault(id)?.Rules;

    /// <summary>Whether polls went on meanwhile: of this switch's ports, or of any switch's rules.</summary>
    public bool SawPollsBeside(string id) =>
        _portPolls.GetValueOrDefault(id) >= PollsForProof || _rulePolls.Values.Any(polls => polls >= PollsForProof);

    /// <summary>
    /// The latest read, but with an earlier table for each switch that it caught in the middle of a poll.
    /// </summary>
    public Listings Result()
    {
        var tables = new Dictionary<string, List<FlowEntry>>(Latest.Tables);
        var unseen = new Dictionary<string, string>();
        foreach (var (id, reason) in Latest.Unseen)
        {
            if (_soundTables.TryGetValue(id, out var table))
            {
                tables[id] = table;
            }
            else
            {
                unseen[id] = reason;
            }
        }

        return Latest with
        {
            Tables = tables,
            Unseen = unseen,
        };
    }

    private static void CountPoll(Dictionary<string, int> polls, string id, double? before, double? now)
    {
        if (now != before)
        {
            polls[id] = polls.GetValueOrDefault(id) + 1;
        }
    }

    private void KeepSoundTables()
    {
        foreach (var id in Latest.Switches.OnlineIds().Except(Latest.Unseen.Keys))
        {
            _soundTables[id] = Latest.TableOf(id);
        }
    }
}
