using static Microsoft.AspNetCore.Http.StatusCodes;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>An error reply, with the status and message that ONOS gives.</summary>
internal sealed class OnosException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;

    public static OnosException BadRequest(string message) => new(Status400BadRequest, message);

    public static OnosException NotFound(string message) => new(Status404NotFound, message);

    public static OnosException NoSuchDevice() => NotFound("Device is not found");
}
