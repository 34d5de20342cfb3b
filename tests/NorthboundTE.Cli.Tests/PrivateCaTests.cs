using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

public sealed class PrivateCaTests
{
    [Test]
    public async Task Rules_are_written_over_TLS_only_with_the_right_authority()
    {
        using var authority = Certificates.Issue("CA");
        using var otherAuthority = Certificates.Issue("Other CA");
        using var certificate = Certificates.Issue("controller", authority);
        await using var lab = await Lab.StartAsync(Lab.Quick with { Certificate = certificate });
        var rightCa = lab.Nbte.Folder.Write("ca.pem", authority.ExportCertificatePem());
        var otherCa = lab.Nbte.Folder.Write("other.pem", otherAuthority.ExportCertificatePem());
        var absentCa = lab.Nbte.Folder.PathOf("absent.pem");

        var withNone = await lab.Nbte.RunAsync("apply", "--yes");
        var withOther = await lab.Nbte.RunAsync("apply", "--yes", "--ca-file", otherCa);
        var withAbsent = await lab.Nbte.RunAsync("apply", "--yes", "--ca-file", absentCa);

        withNone.AssertFailed(ExitCode.Error, "TLS failed");
        withOther.AssertFailed(ExitCode.Error, "TLS failed");
        withAbsent.AssertFailed(ExitCode.Error, "absent.pem");
        Assert.That(lab.Sandbox.Requests, Is.Empty);

        await lab.Nbte.SucceedAsync("apply", "--yes", "--ca-file", rightCa);
        Assert.That(lab.LostFlows(), Is.Zero);
    }
}
