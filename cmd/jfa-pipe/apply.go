package main

import (
	"os"

	"github.com/urfave/cli/v2"

	"jfa-pipe/internal/fault"
	"jfa-pipe/pipeline"
)

func applyCommand() *cli.Command {
	return &cli.Command{
		Name:      "apply",
		Usage:     "label new rows with a fitted model",
		UsageText: "jfa-pipe apply INPUT... --model DIR --out FILE [flags]",
		Description: `Writes each row's id, cluster, distance, --keep columns, mix of factors (scale, f0...),
confidence, runner_up and novelty. Warns of drift if the rows are unlike those of the fit.
The layout, vocabulary and weighting are the fit's. Input with one entry a line (--row,
--col, --value) on a pipe must hold the entries of a sample next to each other.

Examples:
  jfa-pipe apply new.parquet --model run --out labels.parquet
  producer | jfa-pipe apply - --model run --out - | consumer`,
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "model", Required: true, Usage: "the run folder `DIR` that fit wrote"},
			&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Required: true, Usage: "write the Parquet `FILE`, or with - an Arrow IPC stream to standard output"},
			&cli.BoolFlag{Name: "overwrite", DisableDefaultText: true, Usage: "replace an existing file at --out"},
			strictFlag(),
		}, inputFlags()...),
		Action: runApply,
	}
}

func runApply(c *cli.Context) error {
	read, err := readOptions(c)
	if err != nil {
		return err
	}
	out := c.String("out")
	switch {
	case out == "" || c.String("model") == "":
		return fault.Input("--model and --out must not be empty")
	case out == "-" && isTerminal(os.Stdout):
		return fault.Input("--out - writes binary Arrow data; send standard output to a pipe or a file")
	}
	limitMemory(availableMemory())
	console := newConsole(c.Bool("quiet"))
	applied, err := pipeline.Apply(c.Context, c.Args().Slice(), c.String("model"), out, pipeline.ApplyOptions{
		Read: read, Overwrite: c.Bool("overwrite"), Strict: c.Bool("strict"), Stdout: c.App.Writer, Observer: console.observer(),
	})
	console.endProgress()
	switch {
	case err != nil:
		return err
	case out != "-" && !isStandardOutput(out):
		return printJSON(c.App.Writer, applied)
	case c.Bool("quiet") && read.Truth == "":
		return nil
	}
	return printJSON(os.Stderr, applied) // Standard output holds the data.
}

// isStandardOutput recognises paths such as /dev/stdout.
func isStandardOutput(path string) bool {
	file, err1 := os.Stat(path)
	stdout, err2 := os.Stdout.Stat()
	return err1 == nil && err2 == nil && os.SameFile(file, stdout)
}
