using System.ComponentModel;
using System.Diagnostics;
using NorthboundTE.Core;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>
/// A private Open vSwitch, held by <c>keeper.sh</c>, and the programs that configure it. No argument ever passes
/// through a shell's parser.
/// </summary>
internal sealed class Daemons : IAsyncDisposable
{
    /// <summary>Without a timeout, <c>ovs-vsctl</c> would wait for ever on a switch that has died.</summary>
    private const int ConfigureTimeoutSeconds = 60;

    private static readonly string[] FolderVariables = ["OVS_RUNDIR", "OVS_DBDIR", "OVS_LOGDIR", "OVS_SYSCONFDIR"];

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
        var script = ReadKeeperScript();

        // In a session of its own, the keeper gets no Ctrl-C before the sandbox has finished with the switches.
        _keeper = Start("setsid", ["sh", "-c", script, "nbte-keeper", site.Namespace, site.Folder]);
    }

    public OpenVSwitchSite Site { get; }

    public static async Task<Daemons> StartAsync(CancellationToken cancellation)
    {
        RequireTools();

        var folder = Directory.CreateTempSubdirectory("nbte-");
        var daemons = new Daemons(new OpenVSwitchSite(folder.FullName));
        try
        {
            await daemons.WaitUntilReadyAsync(cancellation);
            return daemons;
        }
        catch
        {
            await daemons.DisposeAsync();
            throw;
        }
    }

    public void AddNamespace(string name) => Run("ip", ["netns", "add", name]);

    /// <summary>Runs <c>ip</c> commands in a namespace.</summary>
    public void Ip(string @namespace, params IEnumerable<string> commands) =>
        Run("ip", ["-n", @namespace, "-batch", "-"], string.Join('\n', commands) + "\n");

    public void Execute(string @namespace, params string[] command) =>
        Run("ip", ["netns", "exec", @namespace, .. command]);

    /// <summary>Runs <c>ovs-vsctl</c> commands as one transaction, and waits for the switches to take it on.</summary>
    public void Configure(params IEnumerable<string[]> commands)
    {
        var transaction = commands.SelectMany(command => command.Prepend("--"));
        Run("ovs-vsctl", [$"--timeout={ConfigureTimeoutSeconds}", "--no-syslog", .. transaction]);
    }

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

        var missing = Array.Find(Programs, program => !IsOnPath(program));
        if (missing is not null)
        {
            const string Advice = "On Debian, install openvswitch-switch, iproute2 and ethtool.";
            throw new InputException($"The Open vSwitch dataplane needs {missing}. {Advice}");
        }
    }

    private static bool IsOnPath(string program)
    {
        var path = Environment.GetEnvironmentVariable("PATH") ?? "";
        return path.Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, program)));
    }

    private static string ReadKeeperScript()
    {
        using var reader = new StreamReader(typeof(Daemons).Assembly.GetManifestResourceStream("keeper.sh")!);
        return reader.ReadToEnd();
    }

    private async Task WaitUntilReadyAsync(CancellationToken cancellation)
    {
        var firstLine = await _keeper.StandardOutput.ReadLineAsync(cancellation);
        if (firstLine != "ready")
        {
            var errors = await _keeper.StandardError.ReadToEndAsync(cancellation);
            throw new InputException($"Open vSwitch did not start: {errors.Trim()}");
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
            // The program gave up before reading everything, and says why below.
        }

        var errors = process.StandardError.ReadToEnd().Trim();
        process.WaitForExit();

        // ovs-vsctl succeeds when the database takes a port that the switch then cannot open.
        if (process.ExitCode != 0 || errors.Contains("Error detected", StringComparison.Ordinal))
        {
            var reason = errors.ReplaceLineEndings(" ");
            throw new InputException($"The Open vSwitch dataplane cannot be built: {program} said: {reason}");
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
        foreach (var variable in FolderVariables)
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
