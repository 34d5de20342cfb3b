using System.Xml;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads XML as a stream. A document type is skipped, so no entity is ever expanded or fetched.</summary>
internal sealed class XmlFile : IDisposable
{
    private readonly TextFile _file;
    private readonly XmlReader _xml;
    private readonly int _skippedLines;

    /// <summary>The name of each open element, by its depth.</summary>
    private readonly string[] _openElements = new string[Graph.MaxDepth + 1];

    private string _format = "XML";

    /// <summary>Reads as far as the root element.</summary>
    public XmlFile(TextFile file)
    {
        // XML allows nothing before its declaration, but editors leave blank lines there.
        var text = file.Text.TrimStart();
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };
        _file = file;
        _skippedLines = file.Text.AsSpan(0, file.Text.Length - text.Length).Count('\n');
        try
        {
            _xml = XmlReader.Create(new StringReader(text), settings);
            _xml.MoveToContent();
        }
        catch (XmlException error)
        {
            throw Invalid(error);
        }

        _openElements[0] = _xml.LocalName;
    }

    public string Root => _openElements[0];

    public Line Line => new(_file, _skippedLines + ((IXmlLineInfo)_xml).LineNumber, Offset: 0, Text: "");

    /// <summary>The number of elements round the current element or text.</summary>
    public int Depth => _xml.Depth;

    /// <summary>An attribute of the element that has just been opened.</summary>
    public string? this[string attribute] => _xml[attribute];

    public static bool Recognises(TextFile file) => file.Text.AsSpan().TrimStart().StartsWith('<');

    /// <summary>The name of an element round the current element or text: 1 is its parent.</summary>
    public string Ancestor(int levels) => levels <= Depth ? _openElements[Depth - levels] : "";

    /// <summary>Passes on the name of each element below the root, and each text, in the file's order.</summary>
    /// <param name="format">The format's name, for messages.</param>
    public void Read(string format, Action<string> openElement, Action<string> readText)
    {
        _format = format;
        try
        {
            while (_xml.Read())
            {
                ReadNode(openElement, readText);
            }
        }
        catch (XmlException error)
        {
            throw Invalid(error);
        }
    }

    /// <param name="readable">The formats that would have been read.</param>
    public InputException UnknownRoot(string readable) =>
        Line.Error($"this XML is a {Names.Quote(Root)}, which is not read here; the formats are {readable}");

    public void Dispose() => _xml.Dispose();

    private void ReadNode(Action<string> openElement, Action<string> readText)
    {
        if (Depth > Graph.MaxDepth)
        {
            throw Line.Error($"elements are nested deeper than the limit of {Graph.MaxDepth} levels");
        }

        if (_xml.NodeType == XmlNodeType.Element)
        {
            _openElements[Depth] = _xml.LocalName;
            openElement(_xml.LocalName);
        }
        else if (_xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
        {
            readText(_xml.Value);
        }
    }

    private InputException Invalid(XmlException error)
    {
        var line = _skippedLines + Math.Max(1, error.LineNumber);
        return _file.Error(line, $"not valid {_format}: {Names.Printable(error.Message)}");
    }
}
