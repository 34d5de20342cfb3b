using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

public sealed class PrivateCaTests
{
    [Test]
    public async Task Rules_are_written_over_TLS_only_with_the_right_authority()
    {
        using var authority = Certificates.Issue("CA");
        using var stranger = Certificates.Issue("Other CA");
        using var certificate = Certificates.Issue("controller", authority);
        await using var lab = await Lab.StartAsync(Lab.Quick with { Certificate = certificate });
        var folder = lab.Nbte.Folder;

        (await lab.Nbte.RunAsync("apply", "--yes")).AssertFailed(ExitCode.Error, "TLS failed");
        (
            await lab.Nbte.RunAsync(
                "apply",
                "--yes",
                "--ca-file",
                folder.Write("other.pem", stranger.ExportCertificatePem())
            )
        ).AssertFailed(ExitCode.Error, "TLS failed");
        (await lab.Nbte.RunAsync("apply", "--yes", "--ca-file", folder.PathOf("absent.pem"))).AssertFailed(
            ExitCode.Error,
            "absent.pem"
        );
        Assert.That(lab.Sandbox.Requests, Is.Empty);

        await lab.Nbte.SucceedAsync(
            "apply",
            "--yes",
            "--ca-file",
            folder.Write("ca.pem", authority.ExportCertificatePem())
        );
        Assert.That(lab.LostFlows(), Is.Zero);
    }
}
