package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"jfa-pipe/arrowio"
	"jfa-pipe/internal/fault"
	"jfa-pipe/pipeline"
)

func shardCommand() *cli.Command {
	return &cli.Command{
		Name:      "shard",
		Usage:     "take one step of a fit whose rows lie on several machines",
		UsageText: "jfa-pipe shard step|sum|add [flags]",
		Description: `This is what jfa_pipe.spark runs. 'step' gives a task, 'sum' answers it for one
shard, and 'add' joins answers; 'step' takes them, until it writes the run folder.`,
		Subcommands: []*cli.Command{
			{
				Name: "step", Usage: "read the sums of all shards from standard input, and give the next task or the run",
				UsageText: "jfa-pipe shard step --work DIR --out DIR -k K [flags]",
				Flags: append(flagsNamed(fitCommand(), "out clusters overwrite strict tfidf log2 weighting method rank lambda mu eta beta l1 subspace-dim max-iter tol restarts seed threads quiet"),
					&cli.StringFlag{Name: "work", Required: true, Usage: "keep the state between steps in `DIR`; the first step reads no sums"},
					&cli.IntFlag{Name: "sample-rows", DefaultText: "16384, or fewer long ones", Usage: "find the start on about `N` rows"},
					&cli.StringFlag{Name: "names", Usage: "JSON `FILE` that lists the features' names"},
				),
				Action: stepShards,
			},
			{
				Name: "sum", Usage: "read a task and then an Arrow stream from standard input, and print their sums",
				UsageText: "cat TASK ROWS | jfa-pipe shard sum [flags] > SUMS",
				Flags:     flagsNamed(fitCommand(), "features indices values id null-as-zero threads"),
				Action:    sumShard,
			},
			{
				Name: "add", Usage: "read any number of sums from standard input, and print them as one",
				UsageText: "cat SUMS... | jfa-pipe shard add > SUMS",
				Action:    addShards,
			},
		},
	}
}

func flagsNamed(command *cli.Command, names string) []cli.Flag {
	return slices.DeleteFunc(command.Flags, func(f cli.Flag) bool { return !slices.Contains(strings.Fields(names), f.Names()[0]) })
}

// checkPiped refuses inputs, and binary output to a terminal.
func checkPiped(c *cli.Context) error {
	if c.NArg() > 0 || c.Command.Name != "step" && isTerminal(os.Stdout) {
		return fault.Input("the usage is: %s", c.Command.UsageText)
	}
	return nil
}

func stepShards(c *cli.Context) (err error) {
	opts := pipeline.ShardOptions{SampleRows: c.Int("sample-rows")}
	if opts.SampleRows < 0 {
		return fault.Input("--sample-rows must not be negative")
	}
	opts.Fit, err = modelOptions(c)
	if err = cmp.Or(err, checkPiped(c), limitThreads(c)); err != nil {
		return err
	}
	if path := c.String("names"); path != "" {
		text, err := os.ReadFile(path)
		if err = cmp.Or(err, json.Unmarshal(text, &opts.Names)); err != nil {
			return fault.Input("--names must be a file with a JSON list of names: %w", err)
		}
	}
	console := newConsole(c.Bool("quiet"))
	opts.Fit.Observer = console.observer()
	step, err := pipeline.StepShards(c.Context, c.String("work"), bufio.NewReader(os.Stdin), c.String("out"), opts)
	if console.endProgress(); err != nil {
		return err
	}
	return printJSON(c.App.Writer, step)
}

func sumShard(c *cli.Context) error {
	if err := cmp.Or(checkPiped(c), limitThreads(c)); err != nil {
		return err
	}
	return pipeline.SumShard(c.Context, os.Stdin, c.App.Writer, arrowio.Options{
		Features: c.StringSlice("features"), Indices: c.String("indices"), Values: c.String("values"),
		ID: c.String("id"), NullAsZero: c.Bool("null-as-zero"), Threads: c.Int("threads"),
	})
}

func addShards(c *cli.Context) error {
	if err := checkPiped(c); err != nil {
		return err
	}
	return pipeline.AddShards(bufio.NewReader(os.Stdin), c.App.Writer)
}
