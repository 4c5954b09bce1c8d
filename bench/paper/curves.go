package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"jfa-pipe/bench/paper/baseline"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

const (
	reutersTrials = 20
	mnistTrials   = 20
)

func reutersCurve(ctx context.Context, b *bench) (string, error) {
	e, err := reutersExperiment(ctx, b)
	if err != nil {
		return "", err
	}
	results, err := e.run(ctx)
	if err != nil {
		return "", err
	}
	accuracyTable, accuracy := e.summarise(results, "Accuracy, %", "K", func(s scores) []float64 { return s.accuracy })
	nmiTable, nmi := e.summarise(results, "NMI, %", "K", func(s scores) []float64 { return s.nmi })
	image, err := b.plot(ctx, "reuters", "Accuracy and NMI on Reuters", accuracy, nmi)

	last := len(e.settings) - 1
	lccf := slices.IndexFunc(e.methods, func(m method) bool { return m.name == "LCCF" })
	leads := slices.Clone(results[0][last].accuracy)
	for t, score := range results[lccf][last].accuracy {
		leads[t] -= score
	}
	return fmt.Sprintf("%s%s\n%s\nAt K = %g, %s less LCCF is %v points of accuracy (11.1).\n",
		image, accuracyTable, nmiTable, e.settings[last], e.methods[0].name, meanOf(leads)), err
}

func reutersExperiment(ctx context.Context, b *bench) (e experiment, err error) {
	corpus, err := b.readLabelled(ctx, "reuters.parquet")
	if err != nil {
		return e, err
	}
	text, err := os.ReadFile(filepath.Join(b.data, "reuters-draws.json"))
	if err != nil {
		return e, err
	}
	var draws map[int][][]int32
	if err := json.Unmarshal(text, &draws); err != nil {
		return e, fmt.Errorf("reuters-draws.json: %w", err)
	}
	e.trials = b.trialsOr(reutersTrials)
	for k, classes := range draws {
		e.settings, e.trials = append(e.settings, float64(k)), min(e.trials, len(classes))
	}
	slices.Sort(e.settings)
	e.generate = func(k float64, number int) (trial, error) {
		d := corpus.subset(corpus.members(draws[int(k)][number]...))
		_, err := d.x.Weight(true, sparse.NCut)
		return trial{problem: problem{x: d.x, clusters: int(k), rank: int(k), seed: uint64(number)}, labels: d.labels}, err
	}
	lccf := func(ctx context.Context, x *sparse.CSR, c baseline.Config) (*baseline.Result, error) {
		return baseline.LCCF(ctx, x, c, 5, 1)
	}
	e.methods = []method{
		jnkm,
		jvkm,
		rival("LCCF", lccf, baseline.Config{UnitRows: true}),
		rival("NMF-KM", baseline.NMFKM, baseline.Config{UnitRows: true}),
		rival("Spectral", given(baseline.Spectral, 5), baseline.Config{}),
		rkm,
	}
	return e, nil
}

func mnistCurves(ctx context.Context, b *bench) (string, error) {
	images, err := b.readLabelled(ctx, "mnist.parquet")
	if err != nil {
		return "", err
	}
	methods := []method{
		joint("JNKS", factor.Options{Method: factor.JNKS, SubspaceDims: []int{12}}),
		rival("SSC", given(baseline.SSC, 5.0), baseline.Config{}),
		rival("LS3C", given(baseline.LS3C, 2.0), baseline.Config{Rank: 25}),
	}
	byClusters := experiment{
		settings: []float64{2, 3, 4, 5, 6, 7, 8, 9, 10}, trials: b.trialsOr(mnistTrials), methods: methods,
		generate: func(k float64, number int) (trial, error) { return drawDigits(images, int(k), 200, number) },
	}
	bySize := byClusters
	bySize.settings = []float64{25, 50, 100, 200, 400}
	bySize.generate = func(size float64, number int) (trial, error) { return drawDigits(images, 10, int(size), number) }

	var tables [2]string
	var charts [2]chart
	for i, e := range []experiment{byClusters, bySize} {
		results, err := e.run(ctx)
		if err != nil {
			return "", err
		}
		tables[i], charts[i] = e.summarise(results, "Accuracy, %", []string{"K", "images a digit"}[i], func(s scores) []float64 { return s.accuracy })
	}
	image, err := b.plot(ctx, "mnist", "Accuracy on MNIST", charts[:]...)
	return image + tables[0] + "\n" + tables[1], err
}

// drawDigits picks digits and then images of each at random, at unit norm.
func drawDigits(images labelled, digits, each, number int) (trial, error) {
	rng := rand.New(rand.NewPCG(uint64(number), uint64(digits)))
	var rows []int
	for _, digit := range rng.Perm(10)[:digits] {
		members := images.members(int32(digit))
		if len(members) < each {
			return trial{}, fmt.Errorf("digit %d has %d images, not %d", digit, len(members), each)
		}
		for _, at := range rng.Perm(len(members))[:each] {
			rows = append(rows, members[at])
		}
	}
	slices.Sort(rows)
	d := images.subset(rows)
	_, err := d.x.Weight(false, sparse.L2)
	return trial{problem: problem{x: d.x, clusters: digits, seed: uint64(number)}, labels: d.labels}, err
}

// summarise gives one measure as a table and as curves.
func (e experiment) summarise(results [][]scores, measure, axis string, of func(scores) []float64) (string, chart) {
	table := [][]string{append(headerRow(measure+" at "+axis, e.settings), "Trials")}
	p := chart{XLabel: axis, YLabel: measure}
	for m, method := range e.methods {
		cells, c := []string{method.name}, curve{Name: method.name, X: e.settings}
		for _, s := range results[m] {
			cells = append(cells, meanOf(of(s)).String())
			c.add(meanOf(of(s)))
		}
		table, p.Curves = append(table, append(cells, fmt.Sprint(len(results[m][0].accuracy)))), append(p.Curves, c)
	}
	return markdownTable(1, table...), p
}
