namespace NorthboundTE.Cli.Tests.Shipped;

/// <summary>The commands of the manual and the help that no test runs. A call of nbte must still parse.</summary>
internal static class UnrunCommands
{
    private const string InstallsOnTheMachine = "changes the machine, and needs root";
    private const string NeedsOpenVSwitch = "needs root and Open vSwitch; the tests of that category do the same";

    /// <summary>The reason for each, by the words that the command starts with.</summary>
    public static IReadOnlyDictionary<string, string> Reasons { get; } =
        new Dictionary<string, string>
        {
            ["dotnet test"] = "would run these tests inside themselves",
            ["NBTE_LAB_CONTROLLER="] = "runs tests against the reader's own controller",
            ["NBTE_PUBLIC_DATA="] = "runs benchmarks for minutes, on data that is not in the repository",
            ["dotnet pack"] = "builds a package; .ci/run does that",
            ["dotnet tool install"] = "installs the package; .ci/run does that",
            ["docker compose"] = "needs a container engine, and images from a registry",
            ["useradd"] = InstallsOnTheMachine,
            ["install "] = InstallsOnTheMachine,
            ["cp deploy/systemd/"] = InstallsOnTheMachine,
            ["systemctl"] = InstallsOnTheMachine,
            ["curl"] = "is another client; the sandbox's own tests make such requests",
            ["ovs-vsctl"] = NeedsOpenVSwitch,
            ["ip netns list"] = NeedsOpenVSwitch,
            ["sudo "] = NeedsOpenVSwitch,
            ["nbte demo"] = "takes seconds, and the README's test runs it through dotnet run",
            ["nbte measure --pcap traffic.pcapng"] = "reads the reader's own capture",
            ["nbte replay --topology abilene.xml"] = "reads SNDlib's data, which is not in the repository",
        };

    public static bool Includes(ManualCommand command) => Reasons.Keys.Any(start => StartsWith(command, start));

    public static bool StartsWith(ManualCommand command, string start) =>
        command.Text.StartsWith(start, StringComparison.Ordinal);
}
