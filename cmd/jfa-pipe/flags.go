package main

import (
	"math"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"jfa-pipe/arrowio"
	"jfa-pipe/internal/fault"
)

// Help lists flags under these headings, in alphabetical order of heading.
const (
	layoutFlags = "Input layout (detected unless given):"
	sampleFlags = "Input samples:"
	wordFlags   = "Input text:"
	modelFlags  = "Model:"
	runFlags    = "Running:"
)

// maxThreads only keeps a slip from allocating scratch for millions of workers.
const maxThreads = 1024

// inputFlags are shared by the commands that read data.
func inputFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "text", Category: layoutFlags, KeepSpace: true, Usage: "`COL` of raw text; implies --tfidf"},
		&cli.StringSliceFlag{Name: "features", Category: layoutFlags, KeepSpace: true, Usage: "a vector or image `COL`, or wide columns such as 'px*'"},
		&cli.StringFlag{Name: "indices", Category: layoutFlags, Usage: "sparse lists: `COL` of feature indices"},
		&cli.StringFlag{Name: "values", Category: layoutFlags, Usage: "sparse lists: `COL` of their values"},
		&cli.StringFlag{Name: "row", Category: layoutFlags, Usage: "long (one value a row): `COL` of sample keys"},
		&cli.StringFlag{Name: "col", Category: layoutFlags, Usage: "long: `COL` of feature keys"},
		&cli.StringFlag{Name: "slab", Category: layoutFlags, Usage: "tensor: `COL` of third keys"},
		&cli.StringFlag{Name: "value", Category: layoutFlags, Usage: "long and tensor: `COL` of values"},
		&cli.StringFlag{Name: "vocab", Category: layoutFlags, Usage: "`FILE` that names indexed features"},
		&cli.BoolFlag{Name: "null-as-zero", Category: layoutFlags, DisableDefaultText: true, Usage: "read a null among the features as 0"},
		&cli.StringFlag{Name: "id", Category: sampleFlags, Usage: "`COL` of sample keys", DefaultText: "id, the pandas index, the --row key or the row number"},
		&cli.StringSliceFlag{Name: "keep", Category: sampleFlags, KeepSpace: true, Usage: "copy `COL` into the labels"},
		&cli.StringFlag{Name: "truth", Category: sampleFlags, Usage: "score the clusters against `COL`, which the fit never sees"},
		&cli.IntFlag{Name: "threads", Category: runFlags, Usage: "use `N` cores; the result is the same", DefaultText: "all that are allowed"},
		&cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Category: runFlags, DisableDefaultText: true, Usage: "print only warnings, errors and the result"},
	}
}

// textFlags are for the commands that learn a vocabulary; apply takes the run's.
func textFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "stop-words", Category: wordFlags, DefaultText: "auto", Usage: "`WORDS` to drop: none, a file's, or auto, which suits any language and also joins word forms"},
		&cli.IntFlag{Name: "min-df", Category: wordFlags, DefaultText: "2, or 1 for very little text", Usage: "drop the terms of fewer than `N` rows"},
		&cli.IntFlag{Name: "ngrams", Category: wordFlags, DefaultText: "1, or 2 for short texts", Usage: "also count phrases of up to `N` words"},
	}
}

// readOptions reads inputFlags and textFlags, and holds the whole process to --threads.
func readOptions(c *cli.Context) (arrowio.Options, error) {
	if c.NArg() == 0 {
		return arrowio.Options{}, fault.Input("%s needs an input: a file, a folder, a glob, or - for standard input; see '%s --help'", c.Command.Name, c.Command.HelpName)
	}
	if err := limitThreads(c); err != nil {
		return arrowio.Options{}, err
	}
	for _, name := range []string{"min-df", "ngrams"} { // The library would take a zero for "use the default".
		if c.IsSet(name) && c.Int(name) < 1 {
			return arrowio.Options{}, fault.Input("--%s must be at least 1, not %d", name, c.Int(name))
		}
	}
	return arrowio.Options{
		Text: c.StringSlice("text"), StopWords: c.String("stop-words"), MinDF: c.Int("min-df"), NGrams: c.Int("ngrams"),
		Features: c.StringSlice("features"), Indices: c.String("indices"), Values: c.String("values"),
		Row: c.String("row"), Col: c.String("col"), Slab: c.String("slab"), Value: c.String("value"),
		Vocab: c.String("vocab"), NullAsZero: c.Bool("null-as-zero"),
		ID: c.String("id"), Keep: c.StringSlice("keep"), Truth: c.String("truth"), Threads: c.Int("threads"),
	}, nil
}

func limitThreads(c *cli.Context) error {
	switch threads := c.Int("threads"); {
	case threads < 0 || threads > maxThreads:
		return fault.Input("--threads must be from 1 to %d, or 0 for all cores, not %d", maxThreads, threads)
	case threads > 0 && threads < runtime.GOMAXPROCS(0):
		runtime.GOMAXPROCS(threads)
	}
	return nil
}

// maxCandidates bounds a range of -k before it is spelled out.
const maxCandidates = 1000

// parseClusters reads 20, 5..30, 5,10,20 or a mixture such as 2..10,15.
func parseClusters(text string) ([]int, error) {
	var counts []int
	for part := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(part, "..")
		if !isRange {
			to = from
		}
		first, err1 := strconv.Atoi(strings.TrimSpace(from))
		last, err2 := strconv.Atoi(strings.TrimSpace(to))
		if err1 != nil || err2 != nil || first < 1 || last < first {
			return nil, fault.Input("-k must be a number from 1 up, a rising range such as 5..30, or a list such as 5,10,20, not %q", text)
		}
		if last-first >= maxCandidates-len(counts) {
			return nil, fault.Input("-k %s asks for more than %d fits; list fewer numbers, such as 10,20,50", text, maxCandidates)
		}
		for step := range last - first + 1 {
			counts = append(counts, first+step)
		}
	}
	return counts, nil
}

var sizePattern = regexp.MustCompile(`^(?i)([0-9]+(?:\.[0-9]*)?) ?(?:([kmgt])(i?))?(b?)$`)

// parseSize reads 512MiB, 2GB, 1.5G or a number of bytes. As in Docker and
// Spark, a bare letter is a power of 1024.
func parseSize(text string) (int64, error) {
	if parts := sizePattern.FindStringSubmatch(strings.TrimSpace(text)); parts != nil {
		size, err := strconv.ParseFloat(parts[1], 64)
		base := 1024.0
		if parts[3] == "" && parts[4] != "" {
			base = 1000
		}
		if parts[2] != "" {
			size *= math.Pow(base, float64(1+strings.Index("kmgt", strings.ToLower(parts[2]))))
		}
		if err == nil && size >= 1 && size < 1<<62 {
			return int64(size), nil
		}
	}
	return 0, fault.Input("--memory-limit must be a size such as 512MiB or 4GB, not %q", text)
}

func strictFlag() cli.Flag {
	return &cli.BoolFlag{Name: "strict", DisableDefaultText: true, Usage: "on a warning about the result, write nothing and exit with 2"}
}
