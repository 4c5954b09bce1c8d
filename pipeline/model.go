package pipeline

import (
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// storedModel is what labelling new rows needs from a run folder. It leaves the
// files that grow with the training rows alone, so those may be deleted.
type storedModel struct {
	run     *Run
	model   *factor.Model
	axes    []vocabulary
	weights *sparse.Weights // nil for a tensor
}

func loadModel(dir string) (*storedModel, error) {
	run, err := OpenRun(dir)
	if err != nil {
		return nil, err
	}
	settings := run.Settings.Settings
	if slices.ContainsFunc(settings.ClusterModes, func(mode int) bool { return mode < 0 || mode >= len(modeNames) }) {
		return nil, run.damaged(modelFile, "it clusters a mode that no tensor has")
	}
	m := &storedModel{run: run, model: &factor.Model{Settings: settings, Unit: run.unit, Order: run.order}}
	if _, m.model.Centres, err = run.readFactor(clustersFile); err != nil {
		return nil, err
	}
	for _, file := range factorFiles(settings.Method) {
		keys, rows, err := run.readFactor(file)
		if err != nil {
			return nil, err
		}
		m.model.Factors = append(m.model.Factors, rows)
		if settings.Method.Tensor() {
			m.axes = append(m.axes, keyVocabulary(keys))
		}
	}
	if !settings.Method.Tensor() {
		if err := m.loadFeatures(); err != nil {
			return nil, err
		}
	}
	if settings.Method.Subspaces() {
		if err := m.loadBases(); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// readFactor returns a table's first column, and its last ones as a matrix.
func (r *Run) readFactor(file string) (arrowio.Column, factor.Dense, error) {
	columns, err := r.Columns(file)
	if err != nil {
		return arrowio.Column{}, factor.Dense{}, err
	}
	rank := r.Settings.Rank
	if rank < 1 || rank >= len(columns) {
		return arrowio.Column{}, factor.Dense{}, r.damaged(file, "its columns do not suit the rank")
	}
	m := factor.Dense{Rows: columns[0].Len(), Cols: rank, Data: make([]float32, columns[0].Len()*rank)}
	for f, column := range columns[len(columns)-rank:] {
		values, err := arrowio.Values[float32](column)
		if err != nil {
			return arrowio.Column{}, factor.Dense{}, r.damaged(file, err.Error())
		}
		for i, v := range values {
			m.Data[i*rank+f] = v
		}
	}
	return columns[0], m, nil
}

// loadFeatures reads the vocabulary and the weights, and drops W's unused rows.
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

	w := &m.model.Factors[0]
	if w.Rows == features.Len() && w.Rows > 0 {
		return nil
	}
	if len(features.Index) == 0 || slices.Min(features.Index) < 0 || slices.Max(features.Index) >= int64(w.Rows) {
		return run.damaged(wFile, "its rows are not those of "+featuresFile)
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
	for i, k := range clusters {
		if k < 0 || int(k) >= len(m.model.Bases) {
			return m.run.damaged(basesFile, "it names a cluster that the run lacks")
		}
		basis := &m.model.Bases[k]
		basis.Rows, basis.Data = basis.Rows+1, append(basis.Data, all.Row(i)...)
	}
	return nil
}
