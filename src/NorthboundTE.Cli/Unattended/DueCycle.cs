namespace NorthboundTE.Cli.Unattended;

/// <summary>A cycle that is to run now.</summary>
/// <param name="Abandon">Is signalled when the topology changes during the cycle.</param>
internal sealed record DueCycle(bool IsRepair, bool IsRetry, CancellationToken Abandon);
