package factor

import (
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/kernel"
)

func newDense(rows, cols int) Dense {
	return Dense{Rows: rows, Cols: cols, Data: make([]float32, rows*cols)}
}

// unpadded copies rows of rank values out of a padded layout, times gain.
func unpadded(flat []float32, rows, rank int, gain float64) Dense {
	m, stride := newDense(rows, rank), kernel.Pad(rank)
	for i := range rows {
		for f, v := range flat[i*stride:][:rank] {
			m.Data[i*rank+f] = float32(float64(v) * gain)
		}
	}
	return m
}

// padded is the inverse of unpadded, and fills up the last panel.
func (m Dense) padded(gain float64) []float32 {
	stride := kernel.Pad(m.Cols)
	flat := kernel.Alloc((m.Rows + kernel.Lanes) * stride)
	for i := range m.Rows {
		for f, v := range m.Row(i) {
			flat[i*stride+f] = float32(float64(v) / gain)
		}
	}
	return flat
}

func centresOf(p prior.Prior) Dense {
	centres := newDense(p.Clusters(), len(p.Centre(0)))
	for k := range centres.Rows {
		copy(centres.Row(k), p.Centre(k))
	}
	return centres
}

// model copies out all that outlives the loop.
func (p *problem) model(f *solver.Factors) *Model {
	rank, clusters := f.Rank, f.Primary().Clusters
	m := &Model{Settings: p.settings, Unit: p.unit, Centres: centresOf(clusters)}
	for _, n := range f.Others(f.Clustered[0]) {
		m.Factors = append(m.Factors, unpadded(f.Modes[n].Flat(), f.Modes[n].Points.Rows, rank, p.gain(n)))
	}
	for k, dim := range p.settings.SubspaceDims {
		m.Bases = append(m.Bases, Dense{Rows: dim, Cols: rank, Data: slices.Clone(clusters.Basis(k))})
	}
	return m
}

// modelBytes is the size of two restarts' models, and of a Labeller's copy.
func modelBytes(features, rank int) int64 {
	return 4 * int64(features) * int64(2*rank+kernel.Pad(rank))
}

// otherModes copies out the clusterings of the modes after the first.
func (p *problem) otherModes(f *solver.Factors) []ModeAssignment {
	var all []ModeAssignment
	for _, n := range f.Clustered[1:] {
		m := f.Modes[n]
		a := ModeAssignment{Mode: n, Assignment: newAssignment(m.Points.Rows, p.settings.Rank)}
		distances := prior.AllDistances(p.threads, m.Clusters, m.Points, m.Labels)
		for i := range a.Labels {
			m.Points.Row(a.H.Row(i), i)
			a.set(i, m.Labels[i], float64(m.Scale[i]), distances[i])
		}
		numbers := numbersBySize(a.Labels, p.settings.Clusters)
		a.relabel(numbers)
		a.Centres = centresOf(m.Clusters).permuted(numbers)
		all = append(all, a)
	}
	return all
}

func (m *Model) form() form {
	f := newForm(m.Settings.Method, m.Settings.ClusterModes, m.Settings.Mu == 0, m.Unit)
	f.FromVertex = m.Settings.Pull == 0
	f.Rough = slices.Contains(m.Settings.Constraints, RoughRows)
	f.Regular = f.VolMin && !m.Settings.Method.Subspaces() && slices.Contains(m.Settings.Constraints, RegularSimplex)
	return f
}

// numbers is Order with its default.
func (m *Model) numbers() []int32 {
	if m.Order != nil {
		return m.Order
	}
	return inOrder(m.Centres.Rows)
}

func inOrder(clusters int) []int32 {
	numbers := make([]int32, clusters)
	for k := range numbers {
		numbers[k] = int32(k)
	}
	return numbers
}

// prior returns the model's clusters in the given order.
func (m *Model) prior(order []int32) prior.Prior {
	var dims []int
	if len(m.Bases) > 0 {
		for _, k := range order {
			dims = append(dims, m.Bases[k].Rows)
		}
	}
	p := prior.New(len(order), m.Centres.Cols, dims)
	for at, k := range order {
		var basis []float32
		if dims != nil {
			basis = m.Bases[k].Data
		}
		p.Set(at, m.Centres.Row(int(k)), basis)
	}
	return p
}

// validate refuses a model that no fit could have made.
func (m *Model) validate() error {
	if m == nil {
		return fault.Input("the model is nil")
	}
	damaged := func(what string) error { return fault.Input("the model is damaged: %s; fit it again", what) }
	s := m.Settings
	opts := Options{
		Method: s.Method, Clusters: s.Clusters, Rank: s.Rank, Lambda: &s.Lambda, Mu: &s.Mu,
		SubspaceDims: s.SubspaceDims, ClusterModes: s.ClusterModes,
	}
	if err := opts.Validate(); err != nil {
		return damaged(err.Error())
	}
	if !(s.Pull >= 0 && s.Pull <= maxWeight) {
		return damaged("its pull is out of range")
	}
	if !s.Method.known() || s.Rank == 0 || s.Method.Tensor() && len(s.ClusterModes) == 0 {
		return damaged("its settings are incomplete")
	}
	if fraction, _ := math.Frexp(m.Unit); fraction != 0.5 {
		return damaged("its unit is not a power of two")
	}
	if err := checkWeights(m.form().scaledWeights(Settings{Lambda: s.Lambda, Mu: s.Mu}), 1); err != nil {
		return damaged(err.Error())
	}
	bases := 0
	if s.Method.Subspaces() {
		bases = s.Clusters
	}
	if len(m.Factors) != m.form().Ways-1 || m.Centres.Rows != s.Clusters || len(m.Bases) != bases {
		return damaged("it has the wrong number of factors, centres or bases")
	}
	for _, d := range slices.Concat(m.Factors, m.Bases, []Dense{m.Centres}) {
		if d.Cols != s.Rank || d.Rows < 0 || len(d.Data) != d.Rows*d.Cols {
			return damaged("a matrix does not match the rank")
		}
		if slices.ContainsFunc(d.Data, func(v float32) bool { return !(math.Abs(float64(v)) <= math.MaxFloat32) }) {
			return damaged("a matrix holds a value that is not finite")
		}
	}
	if m.Order != nil && !slices.Equal(slices.Sorted(slices.Values(m.Order)), inOrder(s.Clusters)) {
		return damaged("its order does not list each cluster once")
	}
	return nil
}
