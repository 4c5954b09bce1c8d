package start

import (
	"context"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/kernel"
)

// Earlier is a fitted model: the factors other than H, with rows kernel.Pad(rank) apart, and the clusters.
type Earlier struct {
	Factors  [][]float32
	Clusters prior.Prior
	Hold
}

func (e Earlier) rank() int { return len(e.Clusters.Centre(0)) }

// factor is the i-th of the factors, which has so many rows.
func (e Earlier) factor(i, rows int) table {
	return table{e.Factors[i][:rows*kernel.Pad(e.rank())], e.rank()}
}

// placed solves H for the earlier factors.
func (e Earlier) placed(ctx context.Context, x solver.Data, r Request, leftOut []int) (*solver.Factors, error) {
	f := solver.New(x, r.Form, e.rank(), r.Threads, leftOut)
	for i, n := range f.Others(f.Clustered[0]) {
		f.Set(n, e.Factors[i], kernel.Pad(e.rank()))
	}
	return f, f.SolveRows(ctx)
}

// centres has a column for each cluster.
func (e Earlier) centres() table {
	centres := newTable(e.rank(), e.Clusters.Clusters())
	for k := range centres.cols {
		for f, v := range e.Clusters.Centre(k) {
			centres.row(f)[k] = v
		}
	}
	return centres
}

// UsualHold is what most starts of r's shape would ask for.
func UsualHold(r Request) Hold {
	if r.Ways == 2 && r.Dims == nil && r.Rank == r.Clusters {
		return Hold{Pull: firmPull, GroupColumns: true, Anchor: true}
	}
	return Hold{Pull: softPull, Anchor: r.Ways == 2}
}

// Refit starts from an earlier model, whose cluster numbers are kept.
func Refit(ctx context.Context, x solver.Data, earlier Earlier, r Request) (*Start, error) {
	s := &sample{view: new(view)}
	if matrix, ok := x.(solver.Matrix); ok && !r.Unconstrained {
		var err error
		if s, err = drawSample(ctx, matrix.Matrix, r); err != nil {
			return nil, err
		}
	}
	f, err := earlier.placed(ctx, x, r, s.leftOut)
	if err != nil {
		return nil, err
	}
	m := f.Primary()
	m.Clusters = earlier.Clusters
	m.Relabel(r.Threads)
	if !r.VolMin {
		f.NormalizeColumns()
	}
	m.FitClusters(r.Threads)
	if earlier.Anchor && s.rows != nil {
		groups := s.core(s.askNeighbours(pick(m.Labels, s.rows), r.Clusters))
		r.place(m, s.rows, groups, true)
	}
	return &Start{Factors: f, Dims: r.Dims, Hold: earlier.Hold, LeftOut: len(s.leftOut), sampled: s.rows, graph: s.graph}, r.clusterOtherModes(ctx, f)
}

// askNeighbours gives each row the label that prevails a few steps around it. A model that is
// refitted to its own labels creeps to a poorer minimum; the graph leads the borders back.
func (v *view) askNeighbours(labels []int32, k int) []int32 {
	const steps = 4
	if v.graph == nil || v.documents != nil { // documents' edges are too noisy, and their models do not creep
		return labels
	}
	votes := graph.NewPoints(len(labels), k)
	for i, label := range labels {
		votes.Row(i)[label] = 1
	}
	votes = v.graph.Smooth(votes, steps)
	asked := make([]int32, len(labels))
	for i := range asked {
		asked[i] = int32(slices.Index(votes.Row(i), slices.Max(votes.Row(i))))
	}
	// A small cluster may be outvoted everywhere.
	before, after := prior.Sizes(labels, k), prior.Sizes(asked, k)
	for i, label := range labels {
		if 2*after[label] < before[label] {
			asked[i] = label
		}
	}
	return asked
}
