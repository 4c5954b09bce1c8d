package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/urfave/cli/v2"

	"jfa-pipe/internal/fault"
)

// version is set by release builds with -ldflags "-X main.version=...".
var version string

// commands lists what jfa-pipe does. A command only declares its flags and its
// action: flag order, JFA_ variables, exit codes and completion come from here.
func commands() []*cli.Command {
	return []*cli.Command{
		fitCommand(),
		applyCommand(),
		inspectCommand(),
		reportCommand(),
		synthCommand(),
		shardCommand(),
		completionCommand(),
	}
}

func newApp() *cli.App {
	app := &cli.App{
		Name:      "jfa-pipe",
		HelpName:  "jfa-pipe",
		Usage:     "factor and cluster texts, vectors or the rows of a table",
		UsageText: "jfa-pipe COMMAND [INPUT...] [flags]",
		Description: `Flags go before or after the inputs. Each can also be set in the environment:
--max-iter is JFA_MAX_ITER. Exit codes: 0 done, 1 failed (a retry may help),
2 wrong usage or unusable input, 130 and 143 interrupted.

Examples:
  jfa-pipe inspect docs.parquet
  jfa-pipe fit docs.parquet --tfidf -k 20 --out run
  jfa-pipe apply new.parquet --model run --out labels.parquet
  jfa-pipe report run --out run.html`,
		Version:                   fmt.Sprintf("%s (%s, %s/%s)", buildVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH),
		Commands:                  commands(),
		DisableSliceFlagSeparator: true, // Column names may hold commas.
		OnUsageError:              usageError,
		ExitErrHandler:            func(*cli.Context, error) {}, // main picks the exit code.
	}
	adopt(app.Commands)
	return app
}

// adopt gives every command the behaviour that they all share.
func adopt(commands []*cli.Command) {
	for _, command := range commands {
		command.OnUsageError = usageError
		command.HideHelpCommand = true // An input may be called "help".
		adopt(command.Subcommands)
	}
}

func usageError(c *cli.Context, err error, _ bool) error {
	return fault.Input("%s; see '%s --help'", strings.Replace(err.Error(), "flag -", "flag --", 1), c.Command.HelpName)
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
