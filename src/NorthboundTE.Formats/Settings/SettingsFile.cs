using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;

namespace NorthboundTE.Formats.Settings;

/// <summary>The settings file: every key of the <see cref="SettingCatalog"/>, and the sections that no flag could hold.</summary>
public static class SettingsFile
{
    public const int FormatVersion = 1;

    private static readonly string[] Sections =
    [
        "switches",
        "links",
        "hosts",
        "control",
        "waypoints",
        "classes",
        "delegation",
    ];

    /// <summary>Paths in the file count from its own folder, so that it means the same wherever a scheduler starts us.</summary>
    /// <exception cref="InputException">The message names file, line and cause.</exception>
    public static Configuration Read(string path)
    {
        var root = Node.Read(path);
        CheckVersion(root);
        if (root["password"] is { } password)
        {
            throw password.Error(
                $"a password does not belong in the settings; use 'password-file' or {SettingCatalog.PasswordVariable}"
            );
        }

        root.Only(["version", .. SettingCatalog.All.Select(setting => setting.Key), .. Sections]);
        if (root["demands"] is not null && root["sflow"] is { } sflow)
        {
            throw sflow.Error("give 'demands' or 'sflow', not both: a demands file is the whole traffic");
        }

        var read = SettingCatalog.All.Aggregate(new Configuration(), (result, setting) =>
            root[setting.Key] is { } value ? setting.Set(result, value) : result
        );
        return WithPathsFrom(Path.GetDirectoryName(path) ?? "", read) with
        {
            Warnings = root.FileNotes,
            Network = NetworkSections.Read(root, read.Network),
            Plan = read.Plan with
            {
                Control = [.. root.List("control").Select(item => TrafficSections.Selector(item))],
                Waypoints = [.. root.List("waypoints").Select(TrafficSections.Waypoint)],
                Classes = [.. root.List("classes").Select(TrafficSections.Class)],
                Delegation = root["delegation"] is { } delegation ? Delegation(delegation) : new(),
            },
        };
    }

    /// <summary>Comes before all else, as a later version's keys would look misspelt. A file that names no version is of the first.</summary>
    internal static void CheckVersion(Node root)
    {
        if (root["version"] is { } version && version.AsInteger(least: 1) > FormatVersion)
        {
            throw version.Error(
                $"this file is of version {version.Text}, and this nbte reads up to version {FormatVersion}; upgrade nbte"
            );
        }
    }

    internal static IReadOnlyList<Node> List(this Node map, string key) => map[key]?.Items ?? [];

    private static Configuration WithPathsFrom(string folder, Configuration read)
    {
        return read with
        {
            Connection = read.Connection with
            {
                PasswordFile = Beside(read.Connection.PasswordFile),
                CaFile = Beside(read.Connection.CaFile),
            },
            Traffic = read.Traffic with { DemandsFile = Beside(read.Traffic.DemandsFile) },
            TunnelsFile = Beside(read.TunnelsFile),
            Guards = read.Guards with { LockFolder = Path.Combine(folder, read.Guards.LockFolder) },
            Run = read.Run with { MetricsFile = Beside(read.Run.MetricsFile) },
        };

        string? Beside(string? path) => path is null ? null : Path.Combine(folder, path);
    }

    private static DelegationSettings Delegation(Node section)
    {
        section.Only("first-vlan", "last-vlan", "table-weight", "link-weight", "control-weight");
        var usual = new DelegationSettings();
        var settings = new DelegationSettings
        {
            FirstVlan = section["first-vlan"]?.AsVlan() ?? usual.FirstVlan,
            LastVlan = section["last-vlan"]?.AsVlan() ?? usual.LastVlan,
            TableWeight = Weight("table-weight") ?? usual.TableWeight,
            LinkWeight = Weight("link-weight") ?? usual.LinkWeight,
            ControlWeight = Weight("control-weight") ?? usual.ControlWeight,
        };
        return settings.FirstVlan <= settings.LastVlan
            ? settings
            : throw section.Error($"first-vlan {settings.FirstVlan} is above last-vlan {settings.LastVlan}");

        double? Weight(string key) =>
            section[key] is not { } weight ? null
            : weight.AsNumber() is >= 0 and var number ? number
            : throw weight.Error("a weight cannot be negative");
    }
}
