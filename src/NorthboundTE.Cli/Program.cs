using NorthboundTE.Cli;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Shell;

PlannerWarmUp.StartFor(args);
using var signals = new StopSignals();
return (int)await Nbte.RunAsync(args, ProcessContext.OfThisProcess(), signals.Stop);
