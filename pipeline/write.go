package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"slices"
	"strconv"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/store"
	"jfa-pipe/sparse"
)

// table is a file of the run folder. Its columns are made when it is written,
// so that the work is shared between threads.
type table struct {
	file    string
	columns func() []arrowio.Column
}

// tables lists the run's files but for those of rowTables, and fills in outcome.Clusters along the way.
func (j *fitJob) tables(outcome *Outcome) []table {
	result, model, data, numbers := j.result, j.result.Model, &j.data, j.run.numbers
	tables := []table{
		{traceFile, func() []arrowio.Column { return traceColumns(result.Trace) }},
		{clustersFile, func() []arrowio.Column {
			outcome.Clusters = describeClusters(model, numbers, data.axes, result.Labels)
			for k := 0; j.whole != nil && k < len(outcome.Clusters); k++ {
				outcome.Clusters[k].Size = j.whole.Sizes[k]
			}
			return clusterColumns(outcome.Clusters, model.Centres)
		}},
	}
	for i, file := range factorFiles(model.Settings.Method) {
		tables = append(tables, table{file, func() []arrowio.Column { return data.axes[i].table(model.Factors[i]) }})
	}
	if data.tensor == nil {
		tables = append(tables, table{featuresFile, data.featureColumns})
	}
	if l := j.run.Input.Lexicon; l != nil {
		tables = append(tables, lexiconTables(l)...)
	}
	if model.Settings.Method.Subspaces() {
		tables = append(tables, table{basesFile, func() []arrowio.Column { return basisColumns(model, numbers) }})
	}
	for _, other := range result.OtherModes {
		tables = append(tables, table{"labels_" + modeNames[other.Mode] + ".parquet", func() []arrowio.Column {
			return labelColumns(data.tensor.Keys[other.Mode].Renamed("id"), &other.Assignment, nil, nil)
		}})
	}
	if len(data.truth.names) > 0 {
		tables = append(tables, table{confusionFile, func() []arrowio.Column { return data.truth.confusion(numbers.of(result.Labels)) }})
	}
	if len(result.Neighbours.Rows) > 0 {
		tables = append(tables, table{neighboursFile, func() []arrowio.Column { return neighbourColumns(result.Neighbours) }})
	}
	if outcome.Candidates != nil {
		tables = append(tables, table{scoresFile, func() []arrowio.Column { return candidateColumns(outcome.Candidates, model.Settings.Clusters) }})
	}
	return append(tables, noveltyTables(j.record, numbers)...)
}

func factorFiles(method factor.Method) []string {
	if method.Tensor() {
		return tensorFiles[:]
	}
	return []string{wFile}
}

// writeTables writes all files at once, so that their waits for the disk overlap.
func (j *fitJob) writeTables(ctx context.Context, dir store.StagedDir, outcome *Outcome) error {
	tables := append(j.rowTables(), each(j.tables(outcome), func(t table) batchedTable {
		return batchedTable{t.file, func(w *arrowio.ParquetWriter) error { return w.Write(t.columns()...) }}
	})...)
	sums := make([]string, len(tables))
	group, ctx := newGroup(ctx)
	for i, t := range tables {
		group.Go(func() error {
			return dir.WriteFile(t.file, func(file io.Writer) error {
				hash := sha256.New()
				w := arrowio.NewParquetWriter(io.MultiWriter(cancelWriter{ctx}, file, hash), j.Factor.Threads)
				if err := t.write(w); err != nil {
					return err
				}
				err := w.Close()
				sums[i] = hex.EncodeToString(hash.Sum(nil))
				return err
			})
		})
	}
	err := group.Wait()
	j.run.checksums = map[string]string{}
	for i, t := range tables {
		j.run.checksums[t.file] = sums[i]
	}
	return err
}

// cancelWriter discards what it is given, and fails once its context has ended.
type cancelWriter struct{ ctx context.Context }

func (w cancelWriter) Write(p []byte) (int, error) { return len(p), w.ctx.Err() }

func writeManifest(dir store.StagedDir, run *Run) error {
	text, err := run.encode()
	if err != nil {
		return err
	}
	return dir.WriteFile(modelFile, func(file io.Writer) error {
		_, err := file.Write(text)
		return err
	})
}

func labelColumns(id arrowio.Column, a *factor.Assignment, numbers numbering, keep []arrowio.Column) []arrowio.Column {
	return append([]arrowio.Column{id, arrowio.Numbers("cluster", numbers.of(a.Labels)), arrowio.Numbers("distance", a.Distance)}, keep...)
}

func hColumns(a *factor.Assignment) []arrowio.Column {
	return append([]arrowio.Column{arrowio.Numbers("scale", a.Scale)}, factorColumns(a.H)...)
}

func factorColumns(m factor.Dense) []arrowio.Column {
	columns := make([]arrowio.Column, m.Cols)
	for f, name := range factorNames(m.Cols) {
		columns[f] = arrowio.Strided(name, m.Data[min(f, len(m.Data)):], m.Cols, m.Rows)
	}
	return columns
}

func factorNames(rank int) []string {
	names := make([]string, rank)
	for f := range names {
		names[f] = "f" + strconv.Itoa(f)
	}
	return names
}

func clusterColumns(clusters []Cluster, centres factor.Dense) []arrowio.Column {
	return append([]arrowio.Column{
		arrowio.Numbers("cluster", each(clusters, func(c Cluster) int32 { return c.Number })),
		arrowio.Numbers("size", each(clusters, func(c Cluster) int64 { return c.Size })),
		arrowio.StringLists("top_features", each(clusters, func(c Cluster) []string { return c.TopFeatures })),
	}, factorColumns(centres)...)
}

func traceColumns(trace []factor.Step) []arrowio.Column {
	number := func(name string, value func(factor.Step) float64) arrowio.Column {
		return arrowio.Numbers(name, each(trace, value))
	}
	return []arrowio.Column{
		arrowio.Numbers("iteration", each(trace, func(s factor.Step) int32 { return int32(s.Iteration) })),
		number("cost", func(s factor.Step) float64 { return s.Cost.Total() }),
		number("fit", func(s factor.Step) float64 { return s.Cost.Fit }),
		number("cluster_term", func(s factor.Step) float64 { return s.Cost.Cluster }),
		number("sphere", func(s factor.Step) float64 { return s.Cost.Sphere }),
		number("norm", func(s factor.Step) float64 { return s.Cost.Norm }),
		number("volume", func(s factor.Step) float64 { return s.Cost.Volume }),
		number("l1", func(s factor.Step) float64 { return s.Cost.L1 }),
		arrowio.Numbers("changed", each(trace, func(s factor.Step) int64 { return int64(s.Changed) })),
		number("seconds", func(s factor.Step) float64 { return s.Elapsed.Seconds() }),
	}
}

// featureColumns describes the features in use and what weighting learnt of them.
func (d *dataset) featureColumns() (columns []arrowio.Column) {
	if index := d.axes[0].Index; index != nil {
		columns = append(columns, arrowio.Numbers("index", index))
	}
	if names := d.axes[0].Names; names != nil {
		columns = append(columns, arrowio.Strings("name", names))
	}
	for _, stored := range weightColumns(d.weights) {
		if *stored.values != nil {
			columns = append(columns, arrowio.Numbers(stored.name, *stored.values))
		}
	}
	return columns
}

// weightColumn is a column of features.parquet, and the field of a Weights that it stores.
type weightColumn struct {
	name   string
	values *[]float64
}

func weightColumns(w *sparse.Weights) []weightColumn {
	return []weightColumn{{"idf", &w.IDF}, {"sum", &w.Sums}, {"low", &w.Lows}, {"high", &w.Highs}, {"offset", &w.Offsets}, {"gain", &w.Gains}}
}

func basisColumns(model *factor.Model, numbers numbering) []arrowio.Column {
	var clusters []int32
	all := factor.Dense{Cols: model.Settings.Rank}
	for k, basis := range model.Bases {
		clusters = append(clusters, slices.Repeat([]int32{numbers[k]}, basis.Rows)...)
		all.Rows, all.Data = all.Rows+basis.Rows, append(all.Data, basis.Data...)
	}
	return append([]arrowio.Column{arrowio.Numbers("cluster", clusters)}, factorColumns(all)...)
}

func neighbourColumns(n factor.Neighbours) []arrowio.Column {
	columns := []arrowio.Column{arrowio.Numbers("row", each(n.Rows, func(i int) int64 { return int64(i) }))}
	listed := len(n.Nearest) / len(n.Rows)
	for place := range listed {
		nearest := make([]int32, len(n.Rows))
		for i := range nearest {
			nearest[i] = n.Nearest[i*listed+place]
		}
		columns = append(columns, arrowio.Numbers("n"+strconv.Itoa(place), nearest))
	}
	return columns
}

func each[T, U any](items []T, value func(T) U) []U {
	values := make([]U, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// sequence returns 0, 1, …, n-1.
func sequence[T int32 | int64](n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(i)
	}
	return values
}
