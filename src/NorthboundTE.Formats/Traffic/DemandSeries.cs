using NaturalSort.Extension;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>The traffic of one interval of a series.</summary>
/// <param name="Label">The time that the file states; failing that, the file's name or the matrix's number.</param>
public sealed record TrafficInterval(string Label, Demands Demands);

/// <summary>
/// Traffic over time: a file with a flattened matrix on each line, or a folder of demands files in the natural order
/// of their names, where 2 comes before 10. Any other demands file is a series of one interval.
/// </summary>
public sealed class DemandSeries
{
    /// <summary>The names, without extension, of files that come with a data set but hold no demands.</summary>
    private static readonly HashSet<string> Companions = new(StringComparer.OrdinalIgnoreCase)
    {
        "README",
        "LICENSE",
        "LICENCE",
        "Thumbs",
        "desktop",
    };

    private readonly IEnumerable<TextFile> _files;
    private readonly bool _isFolder;
    private readonly Network _network;
    private readonly double? _unit;
    private readonly Lazy<int> _count;

    private DemandSeries(IEnumerable<TextFile> files, bool isFolder, Network network, double? unit)
    {
        _files = files;
        _isFolder = isFolder;
        _network = network;
        _unit = unit;
        _count = new Lazy<int>(() => _files.Sum(file => FlatMatricesIn(file)?.Lines.Count() ?? 1));
    }

    /// <summary>The number of intervals. Finding it reads every file once, but parses none.</summary>
    /// <exception cref="InputException">A file cannot be read.</exception>
    public int Count => _count.Value;

    /// <summary>
    /// Each interval is parsed when it is reached, and may then throw an <see cref="InputException"/>.
    /// </summary>
    public IEnumerable<TrafficInterval> Intervals => _files.SelectMany(IntervalsIn);

    /// <param name="unit">The bit/s that a bare 1 stands for in a file that states no unit.</param>
    /// <exception cref="InputException">The path cannot be read, or is a folder without files.</exception>
    public static DemandSeries Open(string path, Network network, double? unit = null)
    {
        if (!Directory.Exists(path))
        {
            // A single file is read at once, as a pipe can be read only once.
            return new DemandSeries([ReadText(path)], isFolder: false, network, unit);
        }

        var order = StringComparison.OrdinalIgnoreCase.WithNaturalSort();
        var paths = Files
            .In(path)
            .Where(MayHoldDemands)
            .Order(order)
            .ThenBy(name => name, StringComparer.Ordinal)
            .ToArray();
        if (paths.Length == 0)
        {
            throw new InputException($"{path}: the folder holds no demands files");
        }

        return new DemandSeries(paths.Select(ReadText), isFolder: true, network, unit);
    }

    private static TextFile ReadText(string path) => TextFile.Read(path, TextFile.TableLimit);

    /// <summary>Leaves out hidden files, and the backups and locks of editors and spreadsheets.</summary>
    private static bool MayHoldDemands(string path)
    {
        var name = Path.GetFileName(path);
        var isHidden = name.StartsWith('.') || name.StartsWith('~') || name.EndsWith('~');
        return !isHidden && !Companions.Contains(Path.GetFileNameWithoutExtension(name));
    }

    private FlatMatrices? FlatMatricesIn(TextFile file) => DemandsFile.FlatMatricesIn(file, _network);

    private IEnumerable<TrafficInterval> IntervalsIn(TextFile file)
    {
        var name = Path.GetFileNameWithoutExtension(file.Path);
        if (FlatMatricesIn(file) is not { } matrices)
        {
            var flows = DemandsFile.ReadFlows(file, _network, _unit);
            yield return new TrafficInterval(flows.Time ?? name, flows.ToDemands());
            yield break;
        }

        foreach (var (index, line) in matrices.Lines.Index())
        {
            var flows = new FlowList(file, _network, _unit);
            matrices.Read(line, flows);
            var number = Numbers.Write(index + 1);
            yield return new TrafficInterval(
                flows.Time ?? (_isFolder ? $"{name} {number}" : number),
                flows.ToDemands()
            );
        }
    }
}
