using NorthboundTE.Cli;
using NorthboundTE.Cli.Shell;

using var signals = new StopSignals();
return (int)await Nbte.RunAsync(args, ProcessContext.OfThisProcess(), signals.Stop);
