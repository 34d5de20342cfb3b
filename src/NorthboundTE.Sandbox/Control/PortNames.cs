using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

/// <summary>Interface names and addresses, which the network model lacks. They are made of numbers alone, so they are safe in any command.</summary>
internal static class PortNames
{
    public static string Bridge(int @switch) => $"s{@switch + 1}";

    public static string Name(SwitchPort port) =>
        port.Port == ReservedPort.Local ? Bridge(port.Switch) : $"{Bridge(port.Switch)}-eth{port.Port}";

    public static string Mac(SwitchPort port) =>
        new MacAddress(0xAE00_0000_0000 | ((ulong)(port.Switch + 1) << 16) | (port.Port & 0xFFFF))
            .ToString()
            .ToLowerInvariant();
}
