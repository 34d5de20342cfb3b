using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Tests.Codec.Tunnels;

public class TunnelTagTests
{
    [TestCase(0, "011", 5, "62:70:70:00:00:05")]
    [TestCase(15, "1111111111111111110", 4095, "62:7F:FF:FF:DF:FF")]
    public void A_tag_has_its_stored_form_and_reads_back(int epoch, string digits, int exit, string address)
    {
        var tag = new TunnelTag(new TunnelId(epoch, digits), exit);
        var tagging = new Rule(11, Match.Any, new Treatment(new SetEthDst(tag.Mac), new Output(1)));

        Assert.That(MacAddress.TryParse(address, out var mac));
        Assert.That(tag.Mac, Is.EqualTo(mac));
        Assert.That(TunnelTag.SetBy(tagging), Is.EqualTo(tag));
    }
}
