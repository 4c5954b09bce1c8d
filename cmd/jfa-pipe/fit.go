package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/pipeline"
	"jfa-pipe/sparse"
)

func fitCommand() *cli.Command {
	const byMethod = "suits the method and data"
	return &cli.Command{
		Name:      "fit",
		Usage:     "factor and cluster the input, and write a run folder",
		UsageText: "jfa-pipe fit INPUT... --out DIR -k K [flags]",
		Description: `INPUT is a Parquet, Arrow, CSV or NumPy file, a folder, a glob, or - for standard input.
Standard output is one line of JSON. Each flag can also be set as JFA_<FLAG>.

A fit writes each row as a mix of a few factors, such as topics, and clusters the mixes.
W holds the factors, and H each row's mix. --method says what kind of data they suit:
  auto  looks at the data, picks one of the others, and says which; ask for it first
  jnkm  text, counts and other data without negative values; factors read as topics
  jnks  images, or other such data whose groups each vary in several ways
  jvkm  embeddings and other data with negative values; mixtures such as spectra
  jvks  tables of measurements, and other signed data whose groups are stretched
  jtkm  tensors, which have three keys and a value: who wrote to whom, and when
  jtks  tensors whose groups each vary in several ways
A name that ends in km makes each cluster a point, and one in ks a line, plane or other subspace.

Examples:
  jfa-pipe fit articles.parquet --text title --text body -k 20 --out run
  jfa-pipe fit docs.parquet --tfidf -k 20 --out run
  jfa-pipe fit counts.parquet --row doc --col term --value count --tfidf -k 5..30 --out run
  jfa-pipe fit embeddings.parquet --method auto -k 10 --truth label --out run
  jfa-pipe fit today/ --tfidf --init-from run --out run --overwrite
  jfa-pipe fit mail.parquet --row from --col to --slab month --value n --log2 -k 5 --out run`,
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Required: true, Usage: "write the run to the folder `DIR`"},
			&cli.StringFlag{Name: "clusters", Aliases: []string{"k"}, Usage: "number of clusters `K`; given 5..30 or 5,10,20, keep the best"},
			&cli.BoolFlag{Name: "overwrite", DisableDefaultText: true, Usage: "replace an earlier run at --out"},
			strictFlag(),

			&cli.BoolFlag{Name: "tfidf", Category: "Input weighting:", DisableDefaultText: true, Usage: "the values are counts: turn them into tf-idf"},
			&cli.BoolFlag{Name: "log2", Category: "Input weighting:", DisableDefaultText: true, Usage: "first turn each count x into log2(x)+1"},
			&cli.StringFlag{Name: "weighting", Category: "Input weighting:", Value: "auto", Usage: "scale the data by `NAME`: auto, none, l2 (rows of length 1), ncut or hellinger (for counts), centred (less each column's median) or rescaled (also to one range)"},

			&cli.StringFlag{Name: "method", Category: modelFlags, DefaultText: "jnkm, or jtkm for a tensor", Usage: "`NAME`: auto, jnkm, jnks, jvkm, jvks, jtkm or jtks, as described above"},
			&cli.IntFlag{Name: "rank", Category: modelFlags, DefaultText: "suits the method and K", Usage: "number of factors `F`"},
			&cli.Float64Flag{Name: "lambda", Category: modelFlags, DefaultText: byMethod, Usage: "`WEIGHT` of keeping rows near their clusters, against fitting the data; 0 factors first, then clusters"},
			&cli.Float64Flag{Name: "mu", Category: modelFlags, DefaultText: byMethod, Usage: "`WEIGHT` of keeping H's rows at length 1, for jnkm and jtkm"},
			&cli.Float64Flag{Name: "eta", Category: modelFlags, DefaultText: byMethod, Usage: "`WEIGHT` of keeping W small; like --mu and --beta, it selects the paper's own cost, without our constraints on W and H"},
			&cli.Float64Flag{Name: "beta", Category: modelFlags, DefaultText: byMethod, Usage: "`WEIGHT` of keeping the factors close together, for jvkm and jvks"},
			&cli.Float64Flag{Name: "l1", Category: modelFlags, Usage: "`WEIGHT` of W's absolute sum; more gives each factor fewer features"},
			&cli.StringFlag{Name: "subspace-dim", Category: modelFlags, DefaultText: byMethod, Usage: "dimension `R` of each cluster's subspace, or a list with one for each cluster"},
			&cli.StringSliceFlag{Name: "cluster-mode", Category: modelFlags, DefaultText: "row", Usage: "which `MODE` of a tensor to cluster: row, col or slab; the first gives the samples"},
			&cli.StringFlag{Name: "init-from", Category: modelFlags, Usage: "start from the run in `DIR` and keep its cluster numbers"},

			&cli.IntFlag{Name: "max-iter", Category: runFlags, DefaultText: "suits the method", Usage: "stop after `N` iterations"},
			&cli.Float64Flag{Name: "tol", Category: runFlags, DefaultText: "suits the method", Usage: "stop when an iteration gains less than this `SHARE` of the cost; 0 never does"},
			&cli.IntFlag{Name: "restarts", Category: runFlags, DefaultText: "suits the method", Usage: "try `N` starts and keep the lowest cost"},
			&cli.Uint64Flag{Name: "seed", Category: runFlags, Usage: "seed `N` of the random choices"},
			&cli.StringFlag{Name: "schedule", Category: runFlags, DefaultText: "cyclic", Usage: "`ORDER` of updates: cyclic (each in turn), mbi (only the best; slow) or cyclic-mbi (one, then the other)"},
			&cli.StringFlag{Name: "memory-limit", Category: runFlags, DefaultText: "the container's or machine's", Usage: "stay within `SIZE`, such as 512MiB, by streaming from $TMPDIR"},
		}, slices.Concat(inputFlags(), textFlags())...),
		Action: runFit,
	}
}

func runFit(c *cli.Context) error {
	opts, err := fitOptions(c)
	if err != nil {
		return err
	}
	limitMemory(opts.MemoryLimit)
	console := newConsole(c.Bool("quiet"))
	opts.Observer = console.observer()
	outcome, err := pipeline.Fit(c.Context, c.Args().Slice(), c.String("out"), opts)
	console.endProgress()
	if err != nil {
		return blameUlimit(err, opts.MemoryLimit)
	}
	console.showOutcome(outcome)
	return printJSON(c.App.Writer, outcome.Summary) // Last, as Airflow takes the last line of both streams.
}

func fitOptions(c *cli.Context) (opts pipeline.FitOptions, err error) {
	read, err := readOptions(c)
	if err != nil {
		return opts, err
	}
	if opts, err = modelOptions(c); err != nil {
		return opts, err
	}
	opts.Read = read
	opts.MemoryLimit = availableMemory()
	if c.IsSet("memory-limit") {
		limit, err := parseSize(c.String("memory-limit"))
		if err != nil {
			return opts, err
		}
		if opts.MemoryLimit == 0 || limit < opts.MemoryLimit {
			opts.MemoryLimit = limit
		}
	}
	return opts, nil
}

// modelOptions are the flags of a fit that do not depend on where its rows are.
func modelOptions(c *cli.Context) (opts pipeline.FitOptions, err error) {
	opts = pipeline.FitOptions{
		Log2: c.Bool("log2"), TFIDF: c.Bool("tfidf"), InitFrom: c.String("init-from"), Overwrite: c.Bool("overwrite"), Strict: c.Bool("strict"),
	}
	if opts.Factor, err = factorOptions(c); err != nil {
		return opts, err
	}
	if weighting := strings.ToLower(c.String("weighting")); weighting != "auto" {
		opts.Weighting = sparse.Weighting(weighting)
	}
	if out := c.String("out"); out == "" || out == "-" {
		return opts, fault.Input("fit writes a folder, which --out must name")
	}

	switch text := c.String("clusters"); {
	case c.IsSet("clusters"):
		if opts.Candidates, err = parseClusters(text); err != nil {
			return opts, err
		}
		if !strings.ContainsAny(text, ".,") {
			opts.Factor.Clusters, opts.Candidates = opts.Candidates[0], nil
		}
	case opts.InitFrom == "":
		return opts, fault.Input("fit needs -k (or --clusters): a number of clusters, or a range such as 5..30 to choose from")
	}

	return opts, nil
}

func factorOptions(c *cli.Context) (factor.Options, error) {
	given := func(name string) *float64 {
		if !c.IsSet(name) {
			return nil
		}
		return new(c.Float64(name))
	}
	opts := factor.Options{
		Method: factor.Method(strings.ToLower(c.String("method"))), Rank: c.Int("rank"),
		Lambda: given("lambda"), Mu: given("mu"), Eta: given("eta"), Beta: given("beta"), L1: c.Float64("l1"),
		Schedule: factor.Schedule(strings.ToLower(c.String("schedule"))), MaxIter: c.Int("max-iter"), Tol: given("tol"),
		Restarts: c.Int("restarts"), Seed: c.Uint64("seed"), Threads: c.Int("threads"),
	}
	// The library would take a zero for "use the default".
	for _, name := range []string{"rank", "max-iter", "restarts"} {
		if c.IsSet(name) && c.Int(name) < 1 {
			return opts, fault.Input("--%s must be at least 1, not %d", name, c.Int(name))
		}
	}
	for _, word := range listItems(c.String("subspace-dim")) {
		dim, err := strconv.Atoi(word)
		if err != nil {
			return opts, fault.Input("--subspace-dim must be a whole number, or one for each cluster such as 2,3,3, not %q", c.String("subspace-dim"))
		}
		opts.SubspaceDims = append(opts.SubspaceDims, dim)
	}
	for _, word := range listItems(c.StringSlice("cluster-mode")...) {
		mode := slices.Index([]string{"row", "col", "slab"}, word)
		if mode < 0 {
			mode = slices.Index([]string{c.String("row"), c.String("col"), c.String("slab")}, word)
		}
		if mode < 0 {
			return opts, fault.Input("--cluster-mode must be row, col or slab, or the column given to one of those flags, not %q", word)
		}
		if !slices.Contains(opts.ClusterModes, mode) {
			opts.ClusterModes = append(opts.ClusterModes, mode)
		}
	}
	return opts, nil
}

// listItems splits lists at their commas.
func listItems(lists ...string) (items []string) {
	for item := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}
