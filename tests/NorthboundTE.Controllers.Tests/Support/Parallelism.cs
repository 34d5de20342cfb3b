// Live tests mostly wait for polls, and each has a sandbox of its own.
[assembly: Parallelizable(ParallelScope.Fixtures)]
[assembly: LevelOfParallelism(3)]
