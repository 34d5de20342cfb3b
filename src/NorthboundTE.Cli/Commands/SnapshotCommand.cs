using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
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
        AddSettings(SettingGroup.Connection);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        using var source = await ControllerSource.ConnectAsync(invocation);
        var folder = OutputFile.CreateFolder(invocation.Value(_folder)!);
        await source.Controller.SaveAsync(folder, invocation.Stop);

        var saved = SnapshotFolder.Read(folder);
        invocation.Terminal.Warn(saved.Warnings);
        var size = Wording.Size(saved.Network);
        var rules = Units.Count(saved.Tables.Sum(table => table.Count), "rule");
        invocation.Terminal.Print($"Saved {size} and {rules} from {source.Controller.Name} in {folder}");
        return ExitCode.Done;
    }

    protected override IEnumerable<string?> Outputs(Invocation invocation) =>
        SnapshotFiles.OfEither(invocation.Value(_folder));
}
