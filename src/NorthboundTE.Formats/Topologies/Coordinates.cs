using System.Globalization;

namespace NorthboundTE.Formats.Topologies;

/// <summary>The place on Earth where a published map puts a switch, in degrees.</summary>
internal readonly record struct Coordinates(double Longitude, double Latitude)
{
    private const double EarthRadiusInMetres = 6_371_000;
    private const double MetresPerSecondInFibre = 2e8;

    /// <summary>Delays are rounded to microseconds, since a great circle only approximates a cable's route.</summary>
    private const int DelayDecimals = 6;

    /// <summary>Null unless both are given and can be degrees.</summary>
    public static Coordinates? Parse(string? longitude, string? latitude)
    {
        if (Degrees(longitude, limit: 180) is { } east && Degrees(latitude, limit: 90) is { } north)
        {
            return new Coordinates(east, north);
        }

        return null;
    }

    /// <summary>The seconds that light takes along the great circle, by the haversine formula.</summary>
    public double DelayTo(Coordinates other)
    {
        var cosines = double.CosPi(Latitude / 180) * double.CosPi(other.Latitude / 180);
        var haversine = Haversine(other.Latitude - Latitude) + (cosines * Haversine(other.Longitude - Longitude));
        var metres = 2 * EarthRadiusInMetres * Math.Asin(Math.Sqrt(Math.Min(1, haversine)));
        return Math.Round(metres / MetresPerSecondInFibre, DelayDecimals);
    }

    private static double Haversine(double degrees) => Math.Pow(double.SinPi(degrees / 360), 2);

    private static double? Degrees(string? text, double limit)
    {
        // Degrees have no thousands, so a comma is a decimal mark.
        var withPoint = text?.Replace(',', '.');
        var isNumber = double.TryParse(withPoint, NumberStyles.Float, CultureInfo.InvariantCulture, out var degrees);
        return isNumber && Math.Abs(degrees) <= limit ? degrees : null;
    }
}
