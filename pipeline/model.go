package pipeline

import (
	"context"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/pipeline/internal/novelty"
	"jfa-pipe/sparse"
)

// storedModel is what labelling new rows needs from a run folder. It leaves the
// files that grow with the training rows alone, so those may be deleted.
type storedModel struct {
	run     *Run
	model   *factor.Model
	axes    []vocabulary
	weights *sparse.Weights // nil for a tensor
	scale   *novelty.Scale  // nil unless asked for, and the run has a record of its ordinary rows
}

// loadModel also loads the scale of novelty if rated is set.
func loadModel(dir string, rated bool) (*storedModel, error) {
	run, err := OpenRun(dir)
	if err != nil {
		return nil, err
	}
	settings := run.Settings.Settings
	if slices.ContainsFunc(settings.ClusterModes, func(mode int) bool { return mode < 0 || mode >= len(modeNames) }) {
		return nil, run.damaged(modelFile, "it clusters a mode that no tensor has")
	}
	m := &storedModel{run: run, model: &factor.Model{Settings: settings, Unit: run.unit, Order: run.order}}
	// The factors take about as long as all the rest, and loading is most of the time that a few rows take.
	var keys []arrowio.Column
	err = parallel.Try(context.Background(), 2, 2, func(_, half int) (err error) {
		if half == 0 {
			return m.loadAllButFactors(rated)
		}
		keys, err = m.loadFactors()
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case settings.Method.Tensor():
		m.axes = each(keys, keyVocabulary)
		return m, nil
	}
	return m, m.dropUnusedRows()
}

func (m *storedModel) loadFactors() (keys []arrowio.Column, _ error) {
	for _, file := range factorFiles(m.run.Settings.Method) {
		column, rows, err := m.run.readFactor(file)
		if err != nil {
			return nil, err
		}
		keys, m.model.Factors = append(keys, column), append(m.model.Factors, rows)
	}
	return keys, nil
}

func (m *storedModel) loadAllButFactors(rated bool) error {
	method, steps := m.run.Settings.Method, []func() error{m.loadClusters}
	if !method.Tensor() {
		steps = append(steps, m.loadFeatures, m.loadLexicon)
	}
	if method.Subspaces() {
		steps = append(steps, m.loadBases)
	}
	if rated && m.run.Rated() {
		steps = append(steps, m.loadScale)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (m *storedModel) loadClusters() error {
	numbers, centres, err := m.run.readFactor(clustersFile)
	if err != nil {
		return err
	}
	m.model.Centres = centres
	if m.run.numbers, err = arrowio.Values[int32](numbers); err != nil || !m.run.numbers.valid() {
		return m.run.damaged(clustersFile, "its cluster numbers do not ascend")
	}
	return nil
}

// readFactor returns a table's first column, and its last ones as a matrix.
func (r *Run) readFactor(file string) (arrowio.Column, factor.Dense, error) {
	columns, err := r.Columns(file)
	if err != nil {
		return arrowio.Column{}, factor.Dense{}, err
	}
	m, err := r.lastFactor(file, columns)
	if err != nil {
		return arrowio.Column{}, m, err
	}
	return columns[0], m, nil
}

// lastFactor returns the last columns of a table, one for each factor, as a matrix.
func (r *Run) lastFactor(file string, columns []arrowio.Column) (factor.Dense, error) {
	rank := r.Settings.Rank
	if rank < 1 || rank >= len(columns) {
		return factor.Dense{}, r.damaged(file, "its columns do not suit the rank")
	}
	m := factor.Dense{Rows: columns[0].Len(), Cols: rank, Data: make([]float32, columns[0].Len()*rank)}
	for f, column := range columns[len(columns)-rank:] {
		values, err := arrowio.Values[float32](column)
		if err != nil {
			return factor.Dense{}, r.damaged(file, err.Error())
		}
		for i, v := range values {
			m.Data[i*rank+f] = v
		}
	}
	return m, nil
}

// loadFeatures reads the vocabulary and the weights.
func (m *storedModel) loadFeatures() error {
	run := m.run
	columns, err := run.Columns(featuresFile)
	if err != nil {
		return err
	}
	features := arrowio.Features{
		Width: run.Summary.Features, Fixed: run.Input.FixedWidth,
		ImageWidth: run.Input.ImageWidth, ImageHeight: run.Input.ImageHeight,
	}
	m.weights = &sparse.Weights{Weighting: sparse.Weighting(run.Settings.Weighting), Unit: run.unit}
	for _, column := range columns {
		switch column.Name() {
		case "index":
			features.Index, err = arrowio.Values[int64](column)
		case "name":
			features.Names = texts(column)
		}
		for _, stored := range weightColumns(m.weights) {
			if stored.name == column.Name() {
				*stored.values, err = arrowio.Values[float64](column)
			}
		}
		if err != nil {
			return run.damaged(featuresFile, err.Error())
		}
	}
	if err := m.weights.Validate(features.Len()); err != nil {
		return run.damaged(featuresFile, err.Error())
	}
	m.axes = []vocabulary{{Features: features}}
	return nil
}

// dropUnusedRows leaves W a row for each feature in use.
func (m *storedModel) dropUnusedRows() error {
	w, features := &m.model.Factors[0], m.axes[0].Features
	if w.Rows == features.Len() && w.Rows > 0 {
		return nil
	}
	if len(features.Index) == 0 || slices.Min(features.Index) < 0 || slices.Max(features.Index) >= int64(w.Rows) {
		return m.run.damaged(wFile, "its rows are not those of "+featuresFile)
	}
	*w = pickRows(*w, features.Index)
	return nil
}

// pickRows copies the given rows of m; -1 stands for a row of zeros.
func pickRows[T int32 | int64](m factor.Dense, rows []T) factor.Dense {
	picked := factor.Dense{Rows: len(rows), Cols: m.Cols, Data: make([]float32, len(rows)*m.Cols)}
	for i, row := range rows {
		if row >= 0 {
			copy(picked.Row(i), m.Row(int(row)))
		}
	}
	return picked
}

func (m *storedModel) loadBases() error {
	column, all, err := m.run.readFactor(basesFile)
	if err != nil {
		return err
	}
	clusters, err := arrowio.Values[int32](column)
	if err != nil {
		return m.run.damaged(basesFile, err.Error())
	}
	m.model.Bases = slices.Repeat([]factor.Dense{{Cols: all.Cols}}, m.model.Centres.Rows)
	for i, number := range clusters {
		k, found := slices.BinarySearch(m.run.numbers, number)
		if !found {
			return m.run.damaged(basesFile, "it names a cluster that the run lacks")
		}
		basis := &m.model.Bases[k]
		basis.Rows, basis.Data = basis.Rows+1, append(basis.Data, all.Row(i)...)
	}
	return nil
}
