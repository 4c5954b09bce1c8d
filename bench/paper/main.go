// Command paper reproduces the experiments of Yang, Fu and Sidiropoulos, prints
// our figures beside theirs, and writes them into results.md. The script
// bench/paper/run builds it and installs the Python that it calls.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"

	"jfa-pipe/internal/kernel"
)

// resultsPage is the name of the page that a run fills in.
const resultsPage = "results.md"

// section fills the part of the page that carries its name.
type section struct {
	name   string
	file   string // that it needs from the data folder
	report func(context.Context, *bench) (markdown string, err error)
}

var sections = []section{
	{"nmf-snr2", "", nmfByLatentSNR.report},
	{"nmf-snr1", "", nmfByDataSNR.report},
	{"nmf-clusters", "", nmfByClusters.report},
	{"volmin", "", volMinByLatentSNR.report},
	{"tensor", "", tensorByRank.report},
	{"subspace", "", subspacesByLatentSNR.report},
	{"lambda", "", lambdaSweep},
	{"reuters", "reuters.parquet", reutersCurve},
	{"mnist", "mnist.parquet", mnistCurves},
	{"enron", "enron.parquet", enronAnalysis},
	{"tensorly", "enron.parquet", tensorLyRace},
	{"scaling", "", tensorScaling},
}

// bench is the command line.
type bench struct {
	data, checkout string
	out            string // the folder of the page
	images         string // the folder of the plots, relative to out
	trials         int
	sections       []section
}

// trialsOr returns the number of trials to run where the published page has the given one.
func (b *bench) trialsOr(published int) int {
	if b.trials > 0 {
		return b.trials
	}
	return published
}

func main() {
	b, err := parse(os.Args[1:])
	status := 2
	if err == nil {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
		err, status = b.run(ctx), 1
		stop()
	}
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench/paper:", err)
		os.Exit(status)
	}
}

func parse(args []string) (*bench, error) {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	b, flags := &bench{images: "images"}, flag.NewFlagSet("bench/paper/run DATA", flag.ContinueOnError)
	only := flags.String("only", strings.Join(names, ","), "the sections to run")
	flags.IntVar(&b.trials, "trials", 0, "trials for each cell, in place of the published numbers")
	flags.StringVar(&b.out, "out", "", "folder for the page and its plots (default bench/paper and docs/images, or out/paper with --trials)")
	flags.StringVar(&b.checkout, "checkout", ".", "top of the source tree")
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			break
		}
		if b.data != "" {
			return nil, fmt.Errorf("give one data folder, not %s and %s", b.data, flags.Arg(0))
		}
		b.data, args = flags.Arg(0), flags.Args()[1:]
	}
	switch {
	case b.trials < 0:
		return nil, errors.New("--trials must be positive")
	case b.out != "":
	case b.trials > 0:
		b.out = filepath.Join(b.checkout, "out", "paper")
	default:
		// A release archive has the page, and images only from docs.
		b.out, b.images = filepath.Join(b.checkout, "bench", "paper"), "../../docs/images"
	}
	for name := range strings.SplitSeq(*only, ",") {
		at := slices.Index(names, name)
		if at < 0 {
			return nil, fmt.Errorf("there is no section %q; choose from %s", name, strings.Join(names, ", "))
		}
		if file := sections[at].file; file != "" {
			if _, err := os.Stat(filepath.Join(b.data, file)); err != nil {
				return nil, fmt.Errorf("section %s needs the folder that holds %s as an argument: %w", name, file, err)
			}
		}
		b.sections = append(b.sections, sections[at])
	}
	return b, nil
}

func (b *bench) run(ctx context.Context) error {
	page, err := os.ReadFile(filepath.Join(b.checkout, "bench", "paper", resultsPage))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(b.out, 0o777); err != nil {
		return err
	}
	text, path := string(page), filepath.Join(b.out, resultsPage)
	update := func(name, markdown string) (err error) {
		if text, err = fillSection(text, name, markdown); err != nil {
			return err
		}
		return os.WriteFile(path, []byte(text), 0o666)
	}
	began := time.Now()
	for _, s := range b.sections {
		fmt.Printf("\n## %s (at %.0f s)\n\n", s.name, time.Since(began).Seconds())
		markdown, err := s.report(ctx, b)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Print(markdown)
		if err := update(s.name, markdown); err != nil {
			return err
		}
	}
	fmt.Printf("\nWrote %s in %.0f s.\n", path, time.Since(began).Seconds())
	if len(b.sections) < len(sections) {
		return nil
	}
	return update("machine", fmt.Sprintf("The times on this page are from %d cores of an %s (%s kernels, %s).\n",
		runtime.GOMAXPROCS(0), cpuid.CPU.BrandName, kernel.Path(), runtime.Version()))
}

// fillSection replaces what stands between a section's two markers.
func fillSection(page, name, markdown string) (string, error) {
	begin, end := "<!-- begin "+name+" -->\n", "<!-- end "+name+" -->"
	before, rest, hasBegin := strings.Cut(page, begin)
	_, after, hasEnd := strings.Cut(rest, end)
	if !hasBegin || !hasEnd {
		return "", fmt.Errorf("%s lacks the markers of section %s", resultsPage, name)
	}
	return before + begin + markdown + "\n" + end + after, nil
}
