using NorthboundTE.Cli;
using NorthboundTE.Cli.Shell;

using var signals = new StopSignals();
return (int)await Nbte.RunAsync(args, Surroundings.OfThisProcess(), signals.Stop);
