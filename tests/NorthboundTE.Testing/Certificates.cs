using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace NorthboundTE.Testing;

public static class Certificates
{
    /// <summary>For the loopback address. Without an issuer, it is an authority's own.</summary>
    public static X509Certificate2 Issue(string name, X509Certificate2 issuer = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(issuer is null, false, 0, critical: true));
        var now = TimeProvider.System.GetUtcNow();
        return issuer is null
            ? request.CreateSelfSigned(now.AddDays(-2), now.AddDays(2))
            : X509CertificateLoader.LoadPkcs12(
                request
                    .Create(issuer, now.AddDays(-1), now.AddDays(1), [1])
                    .CopyWithPrivateKey(key)
                    .Export(X509ContentType.Pkcs12),
                null
            );
    }
}
