using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace NorthboundTE.Testing;

/// <summary>Short-lived TLS certificates for the servers that tests start.</summary>
public static class Certificates
{
    /// <summary>A certificate for the loopback address. Without an issuer, it is an authority's own.</summary>
    public static X509Certificate2 Issue(string name, X509Certificate2 issuer = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());

        var isAuthority = issuer is null;
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));

        // An authority's certificate must be valid for longer than those that it issues.
        var now = TimeProvider.System.GetUtcNow();
        if (isAuthority)
        {
            return request.CreateSelfSigned(now.AddDays(-2), now.AddDays(2));
        }

        using var issued = request.Create(issuer, now.AddDays(-1), now.AddDays(1), serialNumber: [1]);
        using var withKey = issued.CopyWithPrivateKey(key);
        return X509CertificateLoader.LoadPkcs12(withKey.Export(X509ContentType.Pkcs12), password: null);
    }
}
