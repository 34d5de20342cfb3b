using System.Net;
using System.Security.Cryptography.X509Certificates;
using NorthboundTE.Core;

namespace NorthboundTE.Sandbox;

public sealed record SandboxOptions
{
    /// <summary>The bits of hash in a real ONOS's rule ids.</summary>
    private const int OnosRuleIdBits = 32;

    /// <summary>By default a free port on loopback; <see cref="SandboxServer.Url"/> says which.</summary>
    public IPEndPoint Listen { get; init; } = new(IPAddress.Loopback, 0);

    /// <summary>With a certificate, the sandbox serves HTTPS only.</summary>
    public X509Certificate2? Certificate { get; init; }

    public SandboxApis Apis { get; init; } = SandboxApis.Onos;

    public SandboxDataplane Dataplane { get; init; } = SandboxDataplane.Model;

    /// <summary>Whether an app forwards the packets that reach the controller, and writes rules for them.</summary>
    public bool Reactive { get; init; } = true;

    /// <summary>Reactive rules name addresses, protocol and ports as well as the MAC pair.</summary>
    public bool ReactiveMatchesPorts { get; init; }

    /// <summary>How long a reactive rule outlives its traffic.</summary>
    public TimeSpan ReactiveTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How often the controller reads its switches, and so confirms rules and refreshes counters.</summary>
    public TimeSpan Poll { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The polls that a switch misses after a batch of 100 changes or more. ONOS misses about three.</summary>
    public int PollsMissedAfterBurst { get; init; }

    /// <summary>The switches have just connected: traffic starts now, and the first poll is still to come.</summary>
    public bool ColdStart { get; init; }

    /// <summary>Every switch speaks OpenFlow 1.0. By default each speaks what the snapshot says.</summary>
    public bool OpenFlow10 { get; init; }

    /// <summary>The packets that ONOS's apps ask for, besides ARP and link discovery. None by default.</summary>
    public SandboxIntercepts Intercepts { get; init; }

    /// <summary>A longer request body is answered with 413, as by a proxy. No limit by default.</summary>
    public int? MaxRequestBytes { get; init; }

    /// <summary>The real size of every table. By default each switch has its own.</summary>
    public int? TableSize { get; init; }

    /// <summary>
    /// The number of groups that every switch takes; with 0 they refuse all. By default each switch has its
    /// <see cref="Core.Networks.Switch.KnownGroupTableSize"/>, or else no limit. OpenFlow 1.0 has no groups.
    /// </summary>
    public int? GroupTableSize { get; init; }

    /// <summary>The version that ONOS's API reports. Before 2.3 it lists ports only device by device.</summary>
    public string OnosVersion { get; init; } = "2.7.0";

    /// <summary>The bits of hash in an ONOS rule id. Fewer than ONOS's 32 make ids collide often.</summary>
    public int RuleIdBits { get; init; } = OnosRuleIdBits;

    public OpenDaylightOptions OpenDaylight { get; init; } = new();

    /// <summary>The loopback address to which Open vSwitch sends sFlow, if any.</summary>
    public IPEndPoint? SFlowTarget { get; init; }

    /// <summary>Open vSwitch samples one packet in this many.</summary>
    public int SFlowSampling { get; init; } = 64;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    internal void Validate()
    {
        var pollInRange = Poll >= TimeSpan.FromMilliseconds(1) && Poll <= TimeSpan.FromDays(1);

        Require(Apis != SandboxApis.None, "The sandbox must serve at least one API.");
        Require(pollInRange, "The poll interval must be from 1 ms to one day.");
        Require(TableSize is null or > 0, "The table size must be at least 1.");
        Require(GroupTableSize is null or >= 0, "The group table size must be at least 0.");
        Require(MaxRequestBytes is null or > 0, "The longest request must be at least 1 byte.");
        Require(!OpenDaylight.Flood || Apis == SandboxApis.OpenDaylight, "Only OpenDaylight has l2switch's flooding.");
        Require(Intercepts == SandboxIntercepts.None || Apis.HasFlag(SandboxApis.Onos), "Only ONOS has intercepts.");
        Require(RuleIdBits is >= 0 and <= OnosRuleIdBits, $"A rule id has from 0 to {OnosRuleIdBits} bits of hash.");
        Require(SFlowSampling > 0, "The sFlow sampling rate must be at least 1.");

        if (SFlowTarget is not null)
        {
            Require(Dataplane == SandboxDataplane.OpenVSwitch, "Only the Open vSwitch dataplane sends sFlow.");
            Require(IPAddress.IsLoopback(SFlowTarget.Address), "The sandbox sends sFlow only to a loopback address.");
        }
    }

    private static void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw new InputException(message);
        }
    }
}

[Flags]
public enum SandboxApis
{
    None = 0,
    Onos = 1,
    OpenDaylight = 2,
}

public enum SandboxDataplane
{
    /// <summary>No packets: counters come from walking the demands through the tables.</summary>
    Model,

    /// <summary>Real switches and hosts in network namespaces. Needs Linux and root.</summary>
    OpenVSwitch,
}
