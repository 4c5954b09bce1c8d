package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"jfa-pipe/internal/printable"
	"jfa-pipe/pipeline"
)

// listedColumns keeps the schema of a wide table from filling the screen.
const listedColumns = 12

func inspectCommand() *cli.Command {
	return &cli.Command{
		Name:      "inspect",
		Usage:     "show how the input is understood",
		UsageText: "jfa-pipe inspect INPUT... [--json] [flags]",
		Description: `Reads all of the input as fit would, and so meets the same errors.

Examples:
  jfa-pipe inspect docs.parquet
  jfa-pipe inspect 'parts/*.parquet' --features 'px*' --json`,
		Flags: append([]cli.Flag{
			&cli.BoolFlag{Name: "json", DisableDefaultText: true, Usage: "print one line of JSON"},
		}, slices.Concat(inputFlags(), textFlags())...),
		Action: runInspect,
	}
}

func runInspect(c *cli.Context) error {
	read, err := readOptions(c)
	if err != nil {
		return err
	}
	available := availableMemory()
	limitMemory(available)
	read.GatherBytes = available / 4
	console := newConsole(c.Bool("quiet"))
	found, err := pipeline.Inspect(c.Context, c.Args().Slice(), read, console.observer())
	console.endProgress()
	if err != nil {
		return err
	}
	if c.Bool("json") {
		return printJSON(c.App.Writer, found)
	}
	_, err = io.WriteString(c.App.Writer, inspectionText(found))
	return err
}

func inspectionText(in *pipeline.Inspection) string {
	var text strings.Builder
	line := func(name, format string, args ...any) {
		fmt.Fprintf(&text, "%-9s %s\n", name, printable.Line(fmt.Sprintf(format, args...)))
	}
	detected := ""
	if in.Layout.Detected {
		detected = ", detected"
	}
	line("layout", "%s%s", in.Layout, detected)
	line("id", "%s", cmp.Or(in.Layout.ID, "the row number"))
	line("files", "%d", in.Files)
	if in.Shape != nil {
		line("shape", "%d × %d × %d", in.Shape[0], in.Shape[1], in.Shape[2])
	}
	line("rows", "%d (%d empty)", in.Rows, in.EmptyRows)
	line("features", "%d (%d in use)", in.Features, in.FeaturesUsed)
	if in.Lexicon != nil {
		line("text", "%s", in.Lexicon)
	}
	if in.NNZ == 0 {
		line("nnz", "0")
	} else {
		line("nnz", "%d (%.3g%% of the cells)", in.NNZ, 100*float64(in.NNZ)/float64(in.Rows)/float64(in.Features))
		line("values", "%g to %g, sum %.10g", in.Min, in.Max, in.Sum)
	}
	name := "columns"
	for _, field := range in.Schema[:min(len(in.Schema), listedColumns)] {
		line(name, "%s: %s", field.Name, field.Type)
		name = ""
	}
	if more := len(in.Schema) - listedColumns; more > 0 {
		line(name, "and %d more", more)
	}
	return text.String()
}
