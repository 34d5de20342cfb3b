using System.Globalization;

namespace NorthboundTE.Formats.Topologies;

/// <summary>Where on Earth a published map puts a switch, in degrees.</summary>
internal readonly record struct Place(double Longitude, double Latitude)
{
    private const double EarthRadius = 6_371_000;
    private const double LightInFibre = 2e8;

    /// <summary>Null unless both are given and can be degrees.</summary>
    public static Place? At(string? longitude, string? latitude) =>
        double.TryParse(longitude, CultureInfo.InvariantCulture, out var x)
        && double.TryParse(latitude, CultureInfo.InvariantCulture, out var y)
        && Math.Abs(x) <= 180
        && Math.Abs(y) <= 90
            ? new Place(x, y)
            : null;

    /// <summary>The seconds that light takes along the great circle, by the haversine formula.</summary>
    public double DelayTo(Place other)
    {
        var haversine =
            Math.Pow(double.SinPi((other.Latitude - Latitude) / 360), 2)
            + (
                double.CosPi(Latitude / 180)
                * double.CosPi(other.Latitude / 180)
                * Math.Pow(double.SinPi((other.Longitude - Longitude) / 360), 2)
            );
        return Math.Round(2 * EarthRadius * Math.Asin(Math.Sqrt(Math.Min(1, haversine))) / LightInFibre, 6);
    }
}
