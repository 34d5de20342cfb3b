using System.CommandLine;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

internal sealed class SnapshotCommand : NbteCommand
{
    private readonly Argument<string> _folder = new("DIR") { Description = "The folder to save into" };

    public SnapshotCommand()
        : base(
            "snapshot",
            "Save the controller's replies, to plan on elsewhere with --snapshot",
            "nbte snapshot today --controller http://127.0.0.1:8181"
        )
    {
        Arguments.Add(_folder);
        OfferSettings(SettingGroup.Connection);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        using var source = await Source.ConnectAsync(invocation);
        var folder = OutputFile.CreateFolder(invocation.Value(_folder)!);
        await source.Controller.SaveAsync(folder, invocation.Stop);

        var saved = SnapshotFolder.Read(folder);
        invocation.Terminal.Warn(saved.Warnings);
        invocation.Terminal.Print(
            $"Saved {Wording.Size(saved.Network)} and {Units.Count(saved.Tables.Sum(table => table.Count), "rule")} from {source.Controller.Name} in {folder}"
        );
        return ExitCode.Done;
    }

    protected override IEnumerable<string?> Outputs(Invocation invocation) =>
        SnapshotFiles.OfEither(invocation.Value(_folder));
}
