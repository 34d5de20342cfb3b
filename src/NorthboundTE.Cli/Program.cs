return new System.CommandLine.RootCommand("Traffic engineering for ONOS and OpenDaylight").Parse(args).Invoke();
