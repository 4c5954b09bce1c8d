package main

import (
	"fmt"
	"math"

	"github.com/urfave/cli/v2"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/synth"
)

const (
	maxSynthClusters = 10_000
	// The paper's models and the event tensor are generated in memory.
	maxSynthCells = 100_000_000
)

func synthCommand() *cli.Command {
	return &cli.Command{
		Name:      "synth",
		Usage:     "generate data with known clusters",
		UsageText: "jfa-pipe synth [KIND] --out FILE [flags]",
		Description: `Writes a Parquet file that fit reads without layout flags. Its label column holds
the true clusters. KIND is one of the commands below; the default is topics.

Examples:
  jfa-pipe synth --rows 100000 -k 20 --out topics.parquet
  jfa-pipe fit topics.parquet --tfidf -k 20 --truth label --out run
  jfa-pipe synth volmin --out mixtures.parquet
  jfa-pipe synth events --entries 1000000 --out events.parquet`,
		Flags:  synthTopicsCommand().Flags,
		Action: synthTopicsCommand().Action,
		Subcommands: []*cli.Command{
			synthTopicsCommand(),
			synthMatrixCommand("nmf", "the paper's nonnegative model, with 3% outliers; for jnkm", synth.PaperModel(0), synth.NMF),
			synthMatrixCommand("volmin", "the paper's signed mixtures on a simplex, with 3% outliers; for jvkm", synth.PaperModel(0), synth.VolMin),
			synthMatrixCommand("subspace", "the paper's union of subspaces; for jnks", synth.PaperSubspaceModel(0), synth.Subspace),
			synthTensorCommand(),
			synthEventsCommand(),
		},
	}
}

// synthKind makes a subcommand with the flags that every kind has.
func synthKind(name, usage string, rows, clusters int, write func(*cli.Context, *synthOutput) error, flags ...cli.Flag) *cli.Command {
	common := []cli.Flag{
		&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "Parquet `FILE` to write, or - for standard output"},
		countFlag("rows", "number of samples", rows, math.MaxInt32),
		countFlag("clusters", "number of clusters", clusters, maxSynthClusters, "k"),
	}
	last := []cli.Flag{
		&cli.Uint64Flag{Name: "seed", Usage: "the same seed gives the same file"},
		&cli.BoolFlag{Name: "overwrite", Usage: "replace an existing file", DisableDefaultText: true},
	}
	return &cli.Command{
		Name:      name,
		Usage:     usage,
		UsageText: fmt.Sprintf("jfa-pipe synth %s --out FILE [flags]", name),
		Flags:     append(append(common, flags...), last...),
		Action: func(c *cli.Context) error {
			switch {
			case c.NArg() > 0:
				return fault.Input("synth does not take %q here; use 'jfa-pipe synth [KIND] --out FILE' and see 'jfa-pipe synth --help'", c.Args().First())
			case c.String("out") == "":
				return fault.Input("synth needs --out; see 'jfa-pipe synth --help'")
			}
			return writeSynth(c, write)
		},
	}
}

func countFlag(name, usage string, value, limit int, aliases ...string) cli.Flag {
	return &cli.IntFlag{Name: name, Aliases: aliases, Usage: usage, Value: value, Action: func(_ *cli.Context, n int) error {
		if n < 1 || n > limit {
			return fault.Input("--%s must be from 1 to %d, not %d", name, limit, n)
		}
		return nil
	}}
}

func snrFlag(name, usage string, value float64) cli.Flag {
	return &cli.Float64Flag{Name: name, Usage: usage + " in `DB`; inf adds no noise", Value: value, Action: func(_ *cli.Context, db float64) error {
		if math.IsNaN(db) || db < -100 {
			return fault.Input("--%s must be -100 or more, not %g", name, db)
		}
		return nil
	}}
}

// checkSynthSize refuses a model that has an empty cluster or is too large to
// hold. Each of sizes counts the cells of one array.
func checkSynthSize(c *cli.Context, sizes ...float64) error {
	if c.Int("rows") < c.Int("clusters") {
		return fault.Input("%d rows cannot fill %d clusters; raise --rows or lower -k", c.Int("rows"), c.Int("clusters"))
	}
	for _, cells := range sizes {
		if cells > maxSynthCells {
			return fault.Input("synth %s works in memory and stops at %d cells, but this takes %.0f; ask for less, or use synth topics, which has no limit",
				c.Command.Name, maxSynthCells, cells)
		}
	}
	return nil
}

func synthTopicsCommand() *cli.Command {
	write := func(c *cli.Context, out *synthOutput) error {
		corpus := synth.NewCorpus(synth.CorpusModel{Topics: c.Int("clusters"), Length: c.Int("length"), Skewed: c.Bool("skewed"), Seed: c.Uint64("seed")})
		if path := c.String("vocab-out"); path != "" {
			return out.writeIndexedCorpus(corpus, c.Int("rows"), c.Int("length"), path)
		}
		return out.writeCorpus(corpus, c.Int("rows"), c.Int("length"), termMapColumns(corpus.Terms))
	}
	return synthKind("topics", "term counts of documents on overlapping topics, any number of them; for --tfidf", 10_000, 10, write,
		countFlag("length", "distinct terms in each document", 100, 10_000),
		&cli.BoolFlag{Name: "skewed", Usage: "give the n-th topic 1/n of the first one's documents", DisableDefaultText: true},
		&cli.StringFlag{Name: "vocab-out", Usage: "write numbered terms, which are faster to read, and their names to `FILE` for fit --vocab"},
	)
}

func synthMatrixCommand(name, usage string, paper synth.Model, generate func(synth.Model) *synth.Planted) *cli.Command {
	write := func(c *cli.Context, out *synthOutput) error {
		m := paper
		m.Samples, m.Features, m.Rank, m.Clusters = c.Int("rows"), c.Int("width"), c.Int("rank"), c.Int("clusters")
		m.DataSNR, m.LatentSNR, m.Seed = c.Float64("snr"), c.Float64("latent-snr"), c.Uint64("seed")
		if name == "subspace" {
			if !c.IsSet("rank") {
				m.Rank = m.Clusters * paper.Rank / paper.Clusters
			}
			if m.Rank%m.Clusters != 0 {
				return fault.Input("each cluster gets its own components, so --rank must be a multiple of -k; %d is not one of %d", m.Rank, m.Clusters)
			}
		}
		rows, width, rank := float64(m.Samples), float64(m.Features), float64(m.Rank)
		if err := checkSynthSize(c, rows*width, rows*rank, width*rank); err != nil {
			return err
		}
		return out.writeMatrix(generate(m))
	}
	return synthKind(name, usage, paper.Samples, paper.Clusters, write,
		countFlag("width", "number of features", paper.Features, 1_000_000),
		countFlag("rank", "number of components", paper.Rank, maxSynthClusters),
		snrFlag("snr", "signal-to-noise ratio of the data", paper.DataSNR),
		snrFlag("latent-snr", "signal-to-noise ratio of H", paper.LatentSNR),
	)
}

func synthTensorCommand() *cli.Command {
	paper := synth.PaperTensorModel(4, 0)
	write := func(c *cli.Context, out *synthOutput) error {
		m := paper
		m.Dims[0], m.Rank, m.Seed = c.Int("rows"), c.Int("clusters"), c.Uint64("seed")
		m.DataSNR, m.LatentSNR = c.Float64("snr"), c.Float64("latent-snr")
		pairs := float64(m.Dims[0]) * float64(m.Dims[1])
		if err := checkSynthSize(c, pairs*float64(m.Dims[2]), pairs*float64(m.Rank)); err != nil {
			return err
		}
		planted := synth.Tensor(m)
		return out.writeTensor(planted.X, planted.Labels)
	}
	return synthKind("tensor", "the paper's dense tensor of rows × 30 × 30, with two outlying slabs; for jtkm", paper.Dims[0], paper.Rank, write,
		snrFlag("snr", "signal-to-noise ratio of the data", paper.DataSNR),
		snrFlag("latent-snr", "signal-to-noise ratio of the first factor", paper.LatentSNR),
	)
}

func synthEventsCommand() *cli.Command {
	write := func(c *cli.Context, out *synthOutput) error {
		rows, clusters := c.Int("rows"), c.Int("clusters")
		if err := checkSynthSize(c, float64(rows)); err != nil {
			return err
		}
		return out.writeTensor(synth.SparseTensor([3]int{rows, rows, max(rows/10, clusters)}, c.Int("entries"), clusters, c.Uint64("seed")))
	}
	return synthKind("events", "a sparse tensor of counts, rows × rows × rows/10; for jtkm", 1000, 10, write,
		countFlag("entries", "number of events", 100_000, maxSynthCells),
	)
}
