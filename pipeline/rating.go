package pipeline

import (
	"errors"
	"slices"
	"strings"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/pipeline/internal/novelty"
)

// ratingColumns come last in labels.parquet and in the output of Apply. novelties is nil if the run cannot give them.
func ratingColumns(a *factor.Assignment, novelties []float32, numbers numbering, keep []arrowio.Column) []arrowio.Column {
	columns := []arrowio.Column{
		arrowio.Numbers("confidence", a.Confidence), arrowio.Numbers("runner_up", numbers.of(a.RunnerUp)), arrowio.Numbers("novelty", novelties),
	}
	if novelties == nil {
		columns[2] = arrowio.Nulls[float32]("novelty", len(a.Labels))
	}
	for c := range columns {
		// Spark and DuckDB ignore the case of a name.
		for slices.ContainsFunc(keep, func(kept arrowio.Column) bool { return strings.EqualFold(kept.Name(), columns[c].Name()) }) {
			columns[c] = columns[c].Renamed("jfa_" + columns[c].Name())
		}
	}
	return columns
}

// noveltyTables are the files that hold a record.
func noveltyTables(r *novelty.Record, numbers numbering) []table {
	tables := []table{{ordinaryFile, func() []arrowio.Column {
		e := r.Ordinary
		return append([]arrowio.Column{
			arrowio.Numbers("cluster", numbers.of(e.Cluster)),
			arrowio.Numbers("misfit", e.Misfit), arrowio.Numbers("surprise", e.Surprise), arrowio.Numbers("unknown", e.Unknown),
		}, factorColumns(e.H)...)
	}}}
	if u := r.Usage; u != nil {
		tables = append(tables, table{usageFile, func() []arrowio.Column {
			return []arrowio.Column{arrowio.Numbers("cluster", numbers.of(u.Cluster)), arrowio.Numbers("feature", u.Feature), arrowio.Numbers("rows", u.Rows)}
		}})
	}
	return tables
}

func (m *storedModel) loadScale() error {
	run := m.run
	var r novelty.Record
	features := 0
	e := &r.Ordinary
	columns, err := run.readNumbers(ordinaryFile, map[string]any{"cluster": &e.Cluster, "misfit": &e.Misfit, "surprise": &e.Surprise, "unknown": &e.Unknown})
	if err != nil {
		return err
	}
	e.Cluster = run.placesOf(e.Cluster)
	if run.Has(usageFile) && m.weights != nil {
		features = m.axes[0].Len()
		u := new(novelty.Usage)
		if _, err := run.readNumbers(usageFile, map[string]any{"cluster": &u.Cluster, "feature": &u.Feature, "rows": &u.Rows}); err != nil {
			return err
		}
		r.Usage, u.Cluster = u, run.placesOf(u.Cluster)
	} else if e.H, err = run.lastFactor(ordinaryFile, columns); err != nil {
		return err
	}
	if m.scale, err = novelty.New(&r, m.model.Settings, run.Summary.Rows, features); err != nil {
		return run.damaged(ordinaryFile, err.Error())
	}
	return nil
}

// readNumbers fills a *[]int32 or *[]float32 for each name of a column, and returns all columns.
func (r *Run) readNumbers(file string, into map[string]any) ([]arrowio.Column, error) {
	columns, err := r.Columns(file)
	if err != nil {
		return nil, err
	}
	for _, column := range columns {
		var failed error
		switch values := into[column.Name()].(type) {
		case *[]int32:
			*values, failed = arrowio.Values[int32](column)
		case *[]float32:
			*values, failed = arrowio.Values[float32](column)
		}
		delete(into, column.Name())
		err = errors.Join(err, failed)
	}
	if err != nil || len(into) > 0 {
		return nil, r.damaged(file, "it lacks a column, or one has the wrong type")
	}
	return columns, nil
}

// placesOf is the inverse of numbering.of. A number that no cluster has gets the place after the last.
func (r *Run) placesOf(numbers []int32) []int32 {
	if !r.numbers.hasGaps() {
		return numbers
	}
	return each(numbers, func(number int32) int32 {
		place, found := slices.BinarySearch(r.numbers, number)
		switch {
		case number < 0:
			return number
		case !found:
			place = len(r.numbers)
		}
		return int32(place)
	})
}
