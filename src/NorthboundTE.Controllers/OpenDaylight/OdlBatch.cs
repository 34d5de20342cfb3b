using NorthboundTE.Controllers.OpenDaylight.Wire;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Edits for one switch, whose size as a YANG-Patch is known while they are gathered.</summary>
internal sealed class OdlBatch
{
    /// <summary>Room for what a patch has besides its edits.</summary>
    private const int FrameBytes = 256;

    public List<OdlEdit> Edits { get; } = [];

    public int Bytes { get; private set; } = FrameBytes;

    /// <summary>The bytes that an edit takes in a patch.</summary>
    public static int SizeOf(OdlEdit edit) => OdlJson.Format.Write(OdlConverter.ToWire(edit)).Length;

    public void Add(OdlEdit edit, int size)
    {
        Edits.Add(edit);
        Bytes += size + ",".Length;
    }

    public OdlPatchRequest ToPatch() =>
        new(new OdlPatch(PatchId: Edits[0].Name, Edits.ConvertAll(OdlConverter.ToWire)));
}
