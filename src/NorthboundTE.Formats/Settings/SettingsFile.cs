using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;

namespace NorthboundTE.Formats.Settings;

/// <summary>The settings file: every key of the <see cref="SettingCatalog"/>, and sections that fit no flag.</summary>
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
        "protection",
    ];

    /// <summary>Paths in the file count from its own folder, so that it means the same wherever we start.</summary>
    /// <exception cref="InputException">The message names file, line and cause.</exception>
    public static Configuration Read(string path)
    {
        var root = Node.Read(path);
        CheckVersion(root);
        CheckKeys(root);

        var folder = Path.GetDirectoryName(path) ?? "";
        var configuration = WithPathsFrom(folder, ReadCatalogSettings(root));
        return configuration with
        {
            Warnings = root.FileNotes,
            Network = NetworkSections.Read(root, configuration.Network),
            Plan = ReadPlanSections(root, configuration.Plan),
        };
    }

    /// <summary>
    /// Comes before all else, as a later version's keys would look misspelt. A file that names no version is of the
    /// first.
    /// </summary>
    internal static void CheckVersion(Node root)
    {
        if (root["version"] is { } version && version.AsInteger(least: 1) > FormatVersion)
        {
            throw version.Error(
                $"this file is of version {version.Text}, and this nbte reads up to version {FormatVersion}; "
                    + "upgrade nbte"
            );
        }
    }

    private static void CheckKeys(Node root)
    {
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
    }

    private static Configuration ReadCatalogSettings(Node root)
    {
        var configuration = new Configuration();
        foreach (var setting in SettingCatalog.All)
        {
            if (root[setting.Key] is { } value)
            {
                configuration = setting.Set(configuration, value);
            }
        }

        return configuration;
    }

    private static PlanSettings ReadPlanSections(Node root, PlanSettings plan)
    {
        var delegation = ReadDelegation(root["delegation"]);
        return plan with
        {
            Control = [.. root.ItemsOf("control").Select(item => TrafficSections.ReadSelector(item))],
            Waypoints = [.. root.ItemsOf("waypoints").Select(TrafficSections.ReadWaypoint)],
            Classes = [.. root.ItemsOf("classes").Select(TrafficSections.ReadClass)],
            Delegation = delegation,
            Protection = ReadProtection(root["protection"], delegation),
        };
    }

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

    private static DelegationSettings ReadDelegation(Node? section)
    {
        var defaults = new DelegationSettings();
        if (section is null)
        {
            return defaults;
        }

        section.Only("first-vlan", "last-vlan", "table-weight", "link-weight", "control-weight");
        var settings = new DelegationSettings
        {
            FirstVlan = section["first-vlan"]?.AsVlan() ?? defaults.FirstVlan,
            LastVlan = section["last-vlan"]?.AsVlan() ?? defaults.LastVlan,
            TableWeight = section["table-weight"]?.AsWeight() ?? defaults.TableWeight,
            LinkWeight = section["link-weight"]?.AsWeight() ?? defaults.LinkWeight,
            ControlWeight = section["control-weight"]?.AsWeight() ?? defaults.ControlWeight,
        };
        CheckVlanOrder(section, settings.FirstVlan, settings.LastVlan);
        return settings;
    }

    /// <summary>
    /// Only a stated range is held against delegation's. A file that is older than protection may give delegation some
    /// of the default range, and the planner then skips those ids.
    /// </summary>
    private static ProtectionSettings ReadProtection(Node? section, DelegationSettings delegation)
    {
        var defaults = new ProtectionSettings();
        if (section is null)
        {
            return defaults;
        }

        section.Only("first-vlan", "last-vlan");
        var first = section["first-vlan"]?.AsVlan() ?? defaults.FirstVlan;
        var last = section["last-vlan"]?.AsVlan() ?? defaults.LastVlan;
        CheckVlanOrder(section, first, last);
        if (first <= delegation.LastVlan && delegation.FirstVlan <= last)
        {
            throw section.Error(
                $"the VLAN ids of protection, {first} to {last}, overlap those of delegation, "
                    + $"{delegation.FirstVlan} to {delegation.LastVlan}; give each a range of its own"
            );
        }

        return new ProtectionSettings { FirstVlan = first, LastVlan = last };
    }

    private static void CheckVlanOrder(Node section, ushort first, ushort last)
    {
        if (first > last)
        {
            throw section.Error($"first-vlan {first} is above last-vlan {last}");
        }
    }

    private static double AsWeight(this Node value)
    {
        var weight = value.AsNumber();
        return weight >= 0 ? weight : throw value.Error("a weight cannot be negative");
    }
}
