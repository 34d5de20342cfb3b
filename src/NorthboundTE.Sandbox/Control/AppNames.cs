namespace NorthboundTE.Sandbox.Control;

/// <summary>The apps that own rules.</summary>
internal static class AppNames
{
    public const string Ours = "org.northboundte";
    public const string Core = "org.onosproject.core";
    public const string Reactive = "org.onosproject.fwd";
    public const string OnosRest = "org.onosproject.rest";
    public const string L2Switch = "org.opendaylight.l2switch";
    public const string Restconf = "org.opendaylight.restconf";
    public const string Other = "org.example.other";
}
