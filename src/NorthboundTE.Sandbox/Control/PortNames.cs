using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

/// <summary>
/// Interface names and addresses, which the network model lacks. They are made of numbers alone, so they are safe in
/// any command.
/// </summary>
internal static class PortNames
{
    /// <summary>A locally administered unicast prefix. The switch and the port fill the bytes below it.</summary>
    private const ulong MacPrefix = 0xAE00_0000_0000;

    public static string Bridge(int @switch) => $"s{@switch + 1}";

    public static string Name(SwitchPort port) =>
        port.Port == ReservedPort.Local ? Bridge(port.Switch) : $"{Bridge(port.Switch)}-eth{port.Port}";

    public static string Mac(SwitchPort port)
    {
        var switchBits = (ulong)(port.Switch + 1) << 16;
        var mac = new MacAddress(MacPrefix | switchBits | (ushort)port.Port);
        return mac.ToString().ToLowerInvariant();
    }
}
