package main

import (
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/report"
	"jfa-pipe/internal/store"
	"jfa-pipe/pipeline"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "describe a run in one offline HTML page",
		UsageText: "jfa-pipe report DIR --out FILE.html",
		Description: `DIR is the --out folder of a fit; the input data is not needed.

Example:
  jfa-pipe report run --out run.html`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Required: true, Usage: "write the page to `FILE`, or with - to standard output"},
			// Scripts pass it to every command that writes. A page is replaced without it, and nothing else with it.
			&cli.BoolFlag{Name: "overwrite", Hidden: true},
		},
		Action: writeReport,
	}
}

func writeReport(c *cli.Context) error {
	if c.NArg() != 1 {
		return fault.Input("report needs one run folder; see 'jfa-pipe report --help'")
	}
	dir, out := c.Args().First(), c.String("out")
	run, err := pipeline.OpenRun(dir)
	if err != nil {
		return err
	}
	title := store.Base(store.Canonical(dir))
	if out == "-" {
		return report.Write(c.Context, c.App.Writer, run, title)
	}
	file, err := store.StageFile(c.Context, out, func(existing string) error {
		if extension := strings.ToLower(filepath.Ext(existing)); extension != ".html" && extension != ".htm" {
			return fault.Input("%s exists and is not an HTML file; choose another --out", out)
		}
		return nil
	})
	if err != nil {
		return err
	}
	defer file.Abort()
	if err := report.Write(c.Context, file, run, title); err != nil {
		return err
	}
	return file.Commit()
}
