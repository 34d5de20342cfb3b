using System.Net;
using System.Text;
using NorthboundTE.Controllers.OpenDaylight;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Tests.OpenDaylight;

public sealed class OdlWireTests
{
    [Test]
    public void A_match_keeps_the_spelling_that_rule_ids_are_a_hash_of()
    {
        var ethernet = Match.Any.WithInPort(1).WithEthSrc(new MacAddress(2)).WithEthDst(new MacAddress(3)).WithVlan(4);
        var ip = ethernet.WithIpSrc(IPAddress.Parse("10.0.0.5")).WithIpDst(IPAddress.Parse("10.0.0.6"));
        var match = ip.WithTransport(Protocols.Tcp, srcPort: 7, dstPort: 8);
        var expected = """
            {"in-port":"1","ethernet-match":{"ethernet-source":{"address":"00:00:00:00:00:02"},
            "ethernet-destination":{"address":"00:00:00:00:00:03"},"ethernet-type":{"type":2048}},
            "vlan-match":{"vlan-id":{"vlan-id":4,"vlan-id-present":true}},"ip-match":{"ip-protocol":6},
            "ipv4-source":"10.0.0.5/32","ipv4-destination":"10.0.0.6/32","tcp-source-port":7,"tcp-destination-port":8}
            """;

        var json = OdlJson.Format.Write(OdlMatches.Write(match));

        Assert.That(Encoding.UTF8.GetString(json), Is.EqualTo(expected.ReplaceLineEndings("")));
    }
}
