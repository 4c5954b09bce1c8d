package start

import (
	"context"
	"slices"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/panel"
)

// Rebuild starts a fit of x, of the shape r, from a plan that changes the clusters.
func (p *Plan) Rebuild(ctx context.Context, x solver.Data, earlier Earlier, r Request) (*Start, error) {
	s := p.coreSample()
	matrix, isMatrix := x.(solver.Matrix)
	if !isMatrix {
		f, err := earlier.continuePARAFAC(ctx, x, r)
		if err != nil {
			return nil, err
		}
		r.fitGroups(f.Primary(), s.rows, s.groups)
		return &Start{Factors: f, Dims: r.Dims, Hold: earlier.Hold}, nil
	}
	b := basis{w: earlier.Factors[0], pull: earlier.Pull}
	var err error
	switch {
	case !r.VolMin && earlier.GroupColumns && r.Rank == r.Clusters:
		if b, err = groupMeans(ctx, s, &r); err == nil {
			earlier.keepColumns(table{b.w, r.Rank}, p.Kept)
		}
	case !r.VolMin && r.Rank == earlier.rank(): // An NMF is one of many that fit alike, so the loop goes on from the earlier one.
	default:
		b, err = chooseBasis(ctx, s, &r)
	}
	if err != nil {
		return nil, err
	}
	f, err := r.factorsFor(ctx, matrix.Matrix, b.w, nil)
	if err != nil {
		return nil, err
	}
	r.fitGroups(f.Primary(), s.rows, s.groups)
	return &Start{Factors: f, Dims: r.Dims, Hold: Hold{Pull: b.pull, GroupColumns: b.groupColumns}}, nil
}

// coreSample is the plan's rows, with -1 for those of a new cluster whose neighbours are mostly elsewhere.
func (p *Plan) coreSample() *sample {
	s, sampled := *p.sample, len(p.sample.rows)
	groups := append(slices.Clone(s.core(p.groups[:sampled])), p.groups[sampled:]...)
	for i, g := range p.groups {
		if int(g) < len(p.Kept) {
			groups[i] = g
		}
	}
	order := ascendingOrder(p.rows)
	s.rows, s.groups, s.clusters = pick(p.rows, order), pick(groups, order), p.Clusters
	s.view = &view{documents: s.documents}
	return &s
}

// fitGroups gives m the clusters that fit the groups of some of its rows.
func (r Request) fitGroups(m *solver.Mode, rows []int, groups []int32) {
	m.Clusters = r.newClusters()
	m.Clusters.Update(r.Threads, m.Points.Select(rows), panel.NewLabels(groups))
}

// keepColumns puts into w, first, the column that stands for each cluster that is kept.
func (e Earlier) keepColumns(w table, kept []int) {
	earlier := e.factor(0, w.rows()).unitColumns()
	for place, k := range kept {
		centre := e.Clusters.Centre(k)
		column := slices.Index(centre, slices.Max(centre))
		for j := range w.rows() {
			w.row(j)[place] = earlier.row(j)[column]
		}
	}
}
