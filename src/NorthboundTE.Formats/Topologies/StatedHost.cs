using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Topologies;

/// <summary>A host as a file states it. An address that is null is not stated, and is generated.</summary>
/// <param name="Error">Makes an error that points at the host's place in the file.</param>
internal sealed record StatedHost(string Name, int Switch, Func<string, InputException> Error)
{
    public MacAddress? Mac { get; init; }

    public IReadOnlyList<IPAddress>? Addresses { get; init; }

    public ushort? Vlan { get; init; }

    public Host ApplyTo(Host generated) =>
        generated with
        {
            Mac = Mac ?? generated.Mac,
            Addresses = Addresses ?? generated.Addresses,
            Vlan = Vlan,
        };
}
