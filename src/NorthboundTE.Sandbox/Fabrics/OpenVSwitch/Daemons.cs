using System.ComponentModel;
using System.Diagnostics;
using NorthboundTE.Core;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>A private Open vSwitch, held by <c>keeper.sh</c>, and the programs that configure it. No argument ever passes through a shell's parser.</summary>
internal sealed class Daemons : IAsyncDisposable
{
    private static readonly string[] Programs =
    [
        "ip",
        "ethtool",
        "setsid",
        "ovsdb-tool",
        "ovsdb-server",
        "ovs-vswitchd",
        "ovs-vsctl",
    ];

    private readonly Process _keeper;

    private Daemons(OpenVSwitchSite site)
    {
        Site = site;
        using var script = new StreamReader(typeof(Daemons).Assembly.GetManifestResourceStream("keeper.sh")!);

        // In a session of its own, Ctrl-C does not reach it before the sandbox has finished with the switches.
        _keeper = Start("setsid", ["sh", "-c", script.ReadToEnd(), "nbte-keeper", site.Namespace, site.Folder]);
    }

    public OpenVSwitchSite Site { get; }

    public static async Task<Daemons> StartAsync(CancellationToken cancellation)
    {
        RequireTools();
        var daemons = new Daemons(new OpenVSwitchSite(Directory.CreateTempSubdirectory("nbte-").FullName));
        try
        {
            return await daemons._keeper.StandardOutput.ReadLineAsync(cancellation) == "ready"
                ? daemons
                : throw new InputException(
                    $"Open vSwitch did not start: {(await daemons._keeper.StandardError.ReadToEndAsync(cancellation)).Trim()}"
                );
        }
        catch
        {
            await daemons.DisposeAsync();
            throw;
        }
    }

    public void AddNamespace(string name) => Run("ip", ["netns", "add", name]);

    /// <summary>Runs <c>ip</c> commands in a namespace.</summary>
    public void Ip(string @namespace, IEnumerable<string> commands) =>
        Run("ip", ["-n", @namespace, "-batch", "-"], string.Join('\n', commands) + "\n");

    public void Execute(string @namespace, params string[] command) =>
        Run("ip", ["netns", "exec", @namespace, .. command]);

    /// <summary>Runs <c>ovs-vsctl</c> commands as one transaction, and waits for the switches to take it on.</summary>
    public void Configure(IEnumerable<string[]> commands) =>
        Run("ovs-vsctl", ["--timeout=60", "--no-syslog", .. commands.SelectMany(command => command.Prepend("--"))]);

    public async ValueTask DisposeAsync()
    {
        _keeper.StandardInput.Close();
        await _keeper.WaitForExitAsync();
        _keeper.Dispose();
    }

    private static void RequireTools()
    {
        if (!OperatingSystem.IsLinux() || !Environment.IsPrivilegedProcess)
        {
            throw new InputException("The Open vSwitch dataplane needs Linux and root, to make network namespaces.");
        }

        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        if (
            Array.Find(Programs, program => !folders.Any(folder => File.Exists(Path.Combine(folder, program)))) is
            { } missing
        )
        {
            throw new InputException(
                $"The Open vSwitch dataplane needs {missing}. On Debian, install openvswitch-switch, iproute2 and ethtool."
            );
        }
    }

    private void Run(string program, string[] arguments, string input = "")
    {
        using var process = Start(program, arguments);
        try
        {
            process.StandardInput.Write(input);
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // It gave up before reading everything, and says why below.
        }

        var errors = process.StandardError.ReadToEnd().Trim();
        process.WaitForExit();

        // ovs-vsctl succeeds when the database takes a port that the switch then cannot open.
        if (process.ExitCode != 0 || errors.Contains("Error detected", StringComparison.Ordinal))
        {
            throw new InputException(
                $"The Open vSwitch dataplane cannot be built: {program} said: {errors.ReplaceLineEndings(" ")}"
            );
        }
    }

    private Process Start(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var variable in new[] { "OVS_RUNDIR", "OVS_DBDIR", "OVS_LOGDIR", "OVS_SYSCONFDIR" })
        {
            start.Environment[variable] = Site.Folder;
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InputException($"The Open vSwitch dataplane cannot run {program}: {error.Message}", error);
        }
    }
}
