using System.CommandLine;
using NorthboundTE.Cli.Shell;

namespace NorthboundTE.Cli.Commands;

/// <summary>Each script asks nbte itself, by the parser's suggest directive, so none falls out of date.</summary>
internal sealed class CompletionCommand : NbteCommand
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            _nbte() {
              local word
              COMPREPLY=()
              while IFS= read -r word; do
                [[ $word == "$2"* && ($word != [-/]* || $2 == -*) ]] && COMPREPLY+=("$word")
              done < <(nbte "[suggest:$COMP_POINT]" "$COMP_LINE" 2>/dev/null)
            }
            complete -o default -F _nbte nbte
            """,
        ["zsh"] = """
            _nbte() {
              local line="${words[1,CURRENT]}"
              compadd -- ${(f)"$(nbte "[suggest:${#line}]" "$line" 2>/dev/null)"}
              _files
            }
            compdef _nbte nbte
            """,
        ["fish"] =
            "complete --command nbte --arguments '(set -l line (commandline -cp); "
            + """nbte "[suggest:"(string length -- $line)"]" $line 2>/dev/null)'""",
        ["powershell"] = """
            Register-ArgumentCompleter -Native -CommandName nbte -ScriptBlock {
              param($word, $command, $position)
              $position -= $command.Extent.StartOffset
              nbte "[suggest:$position]" $command.ToString().PadRight($position) | Where-Object { $_.StartsWith($word) }
            }
            """,
    };

    private readonly Argument<string> _shell = new Argument<string>("SHELL").AcceptOnlyFromAmong([.. Scripts.Keys]);

    public CompletionCommand()
        : base(
            "completion",
            "Print a script that completes nbte's commands and options in a shell",
            "nbte completion bash"
        ) => Arguments.Add(_shell);

    public override Task<ExitCode> RunAsync(Invocation invocation)
    {
        invocation.Terminal.Print(Scripts[invocation.Value(_shell)!]);
        return Task.FromResult(ExitCode.Done);
    }
}
