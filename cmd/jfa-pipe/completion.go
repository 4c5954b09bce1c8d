package main

import (
	"maps"
	"slices"
	"strings"
	"text/template"

	"github.com/urfave/cli/v2"

	"jfa-pipe/internal/fault"
)

// flagChoices holds the values of the flags that take one of a few words.
var flagChoices = map[string]string{
	"--method":       "jnkm jnks jvkm jvks jtkm jtks",
	"--weighting":    "auto none l2 ncut",
	"--schedule":     "cyclic mbi cyclic-mbi",
	"--cluster-mode": "row col slab",
}

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a shell completion script",
		UsageText: "jfa-pipe completion bash|zsh|fish|powershell",
		Description: `Add the line for your shell to its start-up file:
  source <(jfa-pipe completion bash)
  source <(jfa-pipe completion zsh)
  jfa-pipe completion fish | source
  jfa-pipe completion powershell | Out-String | Invoke-Expression`,
		Action: func(c *cli.Context) error {
			script, ok := completionScripts[c.Args().First()]
			if !ok || c.NArg() != 1 {
				return fault.Input("completion needs one of %s", strings.Join(shells(), ", "))
			}
			return template.Must(template.New("").Parse(script)).
				Execute(c.App.Writer, map[string]any{"Levels": completionLevels("", commands()), "Choices": flagChoices})
		},
	}
}

func shells() []string { return slices.Sorted(maps.Keys(completionScripts)) }

// completionLevel is what may follow a command path such as "fit" or "synth topics".
type completionLevel struct {
	Path  string
	Words string // subcommands; when there are none, file names follow
	Flags string
}

// completionLevels lists longer paths first, as the scripts take the first match.
func completionLevels(path string, children []*cli.Command, flags ...cli.Flag) []completionLevel {
	var levels []completionLevel
	var words []string
	for _, child := range children {
		words = append(words, child.Name)
		levels = append(levels, completionLevels(path+child.Name+" ", child.Subcommands, child.Flags...)...)
	}
	names := []string{"--help"}
	for _, f := range flags {
		names = append(names, dashedNames(f)...)
	}
	switch path {
	case "":
		names = append(names, "--version")
	case "completion ":
		words = shells()
	}
	return append(levels, completionLevel{path, strings.Join(words, " "), strings.Join(names, " ")})
}

var completionScripts = map[string]string{
	"bash": `_jfa_pipe() {
  local word=${COMP_WORDS[COMP_CWORD]} offer flags
  case "${COMP_WORDS[*]:1:COMP_CWORD-1} " in
{{- range .Levels}}
    "{{.Path}}"*) offer="{{.Words}}" flags="{{.Flags}}" ;;
{{- end}}
  esac
  case ${COMP_WORDS[COMP_CWORD-1]} in
{{- range $flag, $values := .Choices}}
    {{$flag}}) offer="{{$values}}" ;;
{{- end}}
  esac
  [[ $word == -* ]] && offer=$flags
  COMPREPLY=($(compgen -W "$offer" -- "$word"))
}
complete -o default -F _jfa_pipe jfa-pipe
`,
	"zsh": `#compdef jfa-pipe
_jfa_pipe() {
  local offer flags
  case "${words[2,CURRENT-1]} " in
{{- range .Levels}}
    "{{.Path}}"*) offer="{{.Words}}" flags="{{.Flags}}" ;;
{{- end}}
  esac
  case ${words[CURRENT-1]} in
{{- range $flag, $values := .Choices}}
    {{$flag}}) offer="{{$values}}" ;;
{{- end}}
  esac
  [[ ${words[CURRENT]} == -* ]] && offer=$flags
  if [[ -n $offer ]]; then compadd -- ${=offer}; else _files; fi
}
if [[ ${zsh_eval_context[-1]} == loadautofunc ]]; then
  _jfa_pipe "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
  compdef _jfa_pipe jfa-pipe
fi
`,
	"fish": `function __jfa_pipe
    set -l typed (commandline -opc)
    set -l offer
    set -l flags
    switch (string join ' ' -- $typed[2..-1] '' '')
{{- range .Levels}}
        case '{{.Path}}*'
            set offer {{.Words}}
            set flags {{.Flags}}
{{- end}}
    end
{{- range $flag, $values := .Choices}}
    test "$typed[-1]" = {{$flag}}; and set offer {{$values}}
{{- end}}
    string match -q -- '-*' (commandline -ct); and set offer $flags
    if set -q offer[1]
        printf '%s\n' $offer
    else
        __fish_complete_path (commandline -ct)
    end
end
complete -c jfa-pipe -f -a '(__jfa_pipe)'
`,
	"powershell": `Register-ArgumentCompleter -Native -CommandName jfa-pipe -ScriptBlock {
    param($word, $ast, $cursor)
    $typed = @($ast.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { "$_" })
    switch -Wildcard ((($typed | Select-Object -Skip 1) -join ' ') + ' ') {
{{- range .Levels}}
        '{{.Path}}*' { $offer = '{{.Words}}'; $flags = '{{.Flags}}'; break }
{{- end}}
    }
{{- range $flag, $values := .Choices}}
    if ($typed[-1] -eq '{{$flag}}') { $offer = '{{$values}}' }
{{- end}}
    if ($word -like '-*') { $offer = $flags }
    $offer -split ' ' | Where-Object { $_ -and $_ -like "$word*" }
}
`,
}
