using System.IO.Compression;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NUnit.Framework.Constraints;

namespace NorthboundTE.Formats.Tests;

/// <summary>One small file of each format, and short ways to read text as a file.</summary>
internal static class Samples
{
    public const string Yaml = """
        defaults: {capacity: 10Gbps}
        switches: [west, {name: east, table-size: 50}, south]
        links:
          - [west, east]
          - {from: east, to: south, capacity: 2.5Gbps, delay: 250us, loss: 0.1%}
        hosts:
          alice: {switch: west, ips: [10.0.0.1, 10.0.0.101, "fd00::1"]}
          bob: {switch: east, mac: "02:00:00:00:00:0b", ips: [10.0.0.2, "fd00::2"]}
          carol: {switch: south, ips: "fd00::3"}
          printer: {switch: south, ips: []}
          guest: {switch: south, vlan: 20, ips: 10.0.0.101}
        """;

    public const string Csv = """
        src,dst,rate,proto,src_port,dst_port,max_delay,max_loss,start,end
        alice,bob,1.5Mbps,tcp,4000,80,250us,0.1%,,
        fd00::1,carol,2000,udp,,53,,,10,60
        02:00:00:00:00:0B,printer,3k,,,,,,,
        """;

    public const string Matrix = """
        from\to (Mbps),alice,bob,carol
        alice,,1.5,0
        bob,2,-,3
        carol,0,4,0
        """;

    public const string Gml = """
        # Drawn for the tests
        graph [
          node [ id 1 label "Z&#252;rich" Longitude 8.54 Latitude 47.37 graphics [ label "no" ] ]
          node [ id 2 label "Paris" Longitude 2.35 Latitude 48.86 ]
          node [ id 3 label "Paris" ]
          edge [ source 1 target 2 LinkSpeedRaw 2500000000.0 ]
          edge [ source 2 target 3 LinkLabel "45 Mbps DS-3" ]
          edge [ source 2 target 3 LinkLabel "1 Gbps - 10 Gbps" ]
          edge [ source 3 target 3 ]
        ]
        """;

    public const string GraphMl = """
        <?xml version="1.0" encoding="utf-8"?>
        <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
          <key id="n" for="node" attr.name="label"/><key id="i" for="node" attr.name="id"/>
          <key id="x" for="node" attr.name="Longitude"/><key id="y" for="node" attr.name="Latitude"/>
          <key id="s" for="edge" attr.name="LinkSpeedRaw"/><key id="l" for="edge" attr.name="LinkLabel"/>
          <graph edgedefault="undirected">
            <node id="a"><data key="i">7</data><data key="n">Z&#252;rich</data>
              <data key="x">8.54</data><data key="y">47.37</data></node>
            <node id="b"><data key="n">Paris</data><data key="x">2.35</data><data key="y">48.86</data></node>
            <node id="c"><data key="n">Paris</data></node>
            <edge source="a" target="b"><data key="s">2500000000.0</data></edge>
            <edge source="b" target="c"><data key="l">45 Mbps DS-3</data></edge>
            <edge source="b" target="c"/>
            <edge source="c" target="c"/>
          </graph>
        </graphml>
        """;

    public const string RepetitaGraph = """
        NODES 3
        label x y
        a 0 0
        b 0 0
        c 0 0

        EDGES 3
        label src dest weight bw delay
        e0 0 1 10 45000 863
        e1 1 0 10 9000 863
        e2 1 2 10 45000 20
        """;

    public const string RepetitaDemands = """
        DEMANDS 4
        label src dest bw
        d0 0 1 100
        d1 0 1 50
        d2 1 1 7
        d3 1 0 0
        """;

    public const string SndLib = """
        ?SNDlib native format; type: network; version: 1.0
        # network sample
        META (
          unit = GBITPERSEC
        )
        NODES (
          alice ( 18.60 54.20 )
          bob ( 21.00 52.20 )
          carol
        )
        LINKS (
          L1 ( alice bob ) 10.00 0.00 0.00 156.00 ( 40.00 156.00 )
          L2 ( bob carol ) 0.00 0.00 0.00 0.00 ( 2.5 900.00 40.00 468.00 )
          L3 (carol alice) 0.00 0.00 0.00 0.00 () # planned
        )
        DEMANDS (
          D1 ( alice carol ) 1 1.250 UNLIMITED
        )
        """;

    public const string SndLibXml = """
        <?xml version="1.0" encoding="ISO-8859-1"?>
        <network xmlns="http://sndlib.zib.de/network" version="1.0">
          <meta><time>20040302-1400</time><unit>GBITPERSEC</unit></meta>
          <networkStructure>
            <nodes coordinatesType="geographical">
              <node id="alice"><coordinates><x>18.60</x><y>54.20</y></coordinates></node>
              <node id="bob"><coordinates><x>21.00</x><y>52.20</y></coordinates></node>
              <node id="carol"/>
            </nodes>
            <links>
              <link id="L1"><source>alice</source><target>bob</target>
                <preInstalledModule><capacity>10.0</capacity><cost>0.0</cost></preInstalledModule>
                <additionalModules><addModule><capacity>40.0</capacity></addModule></additionalModules></link>
              <link id="L2"><source>bob</source><target>carol</target><additionalModules>
                <addModule><capacity>2.5</capacity></addModule><addModule><capacity>4.0E1</capacity></addModule>
                </additionalModules></link>
              <link id="L3"><source>carol</source><target>alice</target></link>
            </links>
          </networkStructure>
          <demands>
            <demand id="D1"><source>alice</source><target>carol</target><demandValue> 1.250 </demandValue></demand>
          </demands>
        </network>
        """;

    public const string NodeLink = """
        {"directed": false, "multigraph": false,
         "graph": {"unit": "Mbps", "demands": {"0": {"2": 12.5}}},
         "nodes": [{"id": 0, "name": "alice", "pos": [0, 0]}, {"id": 1, "name": "bob", "pos": [10, 0]},
                   {"id": 2, "name": "carol", "pos": [10, 5]}],
         "edges": [{"source": 0, "target": 1, "capacity": 2500, "weight": 7, "load": {"max": 1}},
                   {"source": 1.0, "target": 2, "capacity": "1Gbps", "delay": "2ms", "weight": null}]}
        """;

    public const string Dot = """
        // Drawn for the tests
        strict digraph "a network" {
          edge [capacity="1Gbps"]
          s1 [type=switch, id=2]; s2 [type=switch, id=1];
          h2 [type=host, ip="10.1.0.2", mac="00:00:00:00:100:100"];
          h1 [type="host", ip="10.1.0.1", mac="00:00:00:00:00:01"];
          s1 -> s2 [src_port=2, dst_port=14, cost=5, capacity="10Gbps"];
          s2 -> s1 [cost=6]; /* the default
          capacity */
          h1 -> s1; s1 -> h1; s2 -> h2
        }
        """;

    public static Network Network { get; } = Topology(Yaml).Network;

    public static Topology Topology(string text) => TopologyFile.Read(new TextFile("net", text));

    public static Demands Demands(string text, Network network = null, double? unit = null) =>
        DemandsFile.Read(new TextFile("load", text), network ?? Network, unit);

    /// <summary>The text that <paramref name="write"/> writes, with the same line ends on every system.</summary>
    public static string Written(Action<TextWriter> write)
    {
        using var writer = new StringWriter();
        write(writer);
        return writer.ToString().ReplaceLineEndings("\n");
    }

    public static byte[] Packed(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static Constraint Complains(string start) => Throws.TypeOf<InputException>().With.Message.StartsWith(start);
}
