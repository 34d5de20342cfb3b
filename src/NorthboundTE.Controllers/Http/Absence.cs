namespace NorthboundTE.Controllers.Http;

internal static class Absence
{
    /// <summary>The call's result, or null where the controller says that there is no such thing.</summary>
    public static async Task<T?> OrNullIfAbsent<T>(this Task<T> call)
        where T : class
    {
        try
        {
            return await call;
        }
        catch (RejectionException rejection) when (rejection.IsAbsence)
        {
            return null;
        }
    }
}
