using NorthboundTE.Controllers.Applying;

namespace NorthboundTE.Controllers.Tests;

/// <summary>
/// The contract against a controller of your own. It writes rules there, and removes all of nbte's before and after
/// each test.
/// </summary>
public sealed class LabContractTests : ContractTests
{
    private IController _lab;

    protected override IController Client => _lab;

    protected override ApplyOptions Pace { get; } = new();

    [OneTimeSetUp]
    public async Task Connect()
    {
        if (Environment.GetEnvironmentVariable("NBTE_LAB_CONTROLLER") is not { Length: > 0 } url)
        {
            Assert.Ignore("Set NBTE_LAB_CONTROLLER to the URL of a controller that these tests may write to.");
            return;
        }

        var options = new ControllerOptions(url)
        {
            User = Environment.GetEnvironmentVariable("NBTE_USER"),
            Password = Environment.GetEnvironmentVariable("NBTE_PASSWORD"),
        };
        _lab = await Controller.ConnectAsync(options);
        var hosts = (await _lab.ReadTopologyAsync()).Hosts;
        Assert.That(hosts, Has.Count.GreaterThan(1), "The controller must know some hosts: try Mininet's pingall.");
        await ClearAsync();
    }

    [TearDown]
    public Task Clear() => ClearAsync();

    [OneTimeTearDown]
    public void Disconnect() => _lab?.Dispose();
}
