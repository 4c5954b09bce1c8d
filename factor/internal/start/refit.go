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

// UsualHold is what most starts of r's shape would ask for.
func UsualHold(r Request) Hold {
	if r.Ways == 2 && r.Dims == nil && r.Rank == r.Clusters {
		return Hold{Pull: firmPull, GroupColumns: true, Anchor: true}
	}
	return Hold{Pull: softPull, Anchor: r.Ways == 2}
}

// Refit starts from an earlier model, whose cluster numbers are kept.
func Refit(ctx context.Context, x solver.Data, earlier Earlier, r Request) (*Start, error) {
	s := new(sample)
	if matrix, ok := x.(solver.Matrix); ok && !r.Unconstrained {
		var err error
		if s, err = drawSample(ctx, matrix.Matrix, r); err != nil {
			return nil, err
		}
	}
	f := solver.New(x, r.Form, r.Rank, r.Threads, s.leftOut)
	for i, n := range f.Others(f.Clustered[0]) {
		f.Set(n, earlier.Factors[i], kernel.Pad(r.Rank))
	}
	if err := f.SolveRows(ctx); err != nil {
		return nil, err
	}
	m := f.Primary()
	m.Clusters = earlier.Clusters
	m.Relabel(r.Threads)
	if !r.VolMin {
		f.NormalizeColumns()
	}
	m.FitClusters(r.Threads)
	if earlier.Anchor && s.view != nil {
		groups := s.core(s.askNeighbours(pick(m.Labels, s.rows), r.Clusters))
		r.place(m, s.rows, groups, true)
	}
	return &Start{Factors: f, Dims: r.Dims, Hold: earlier.Hold, LeftOut: len(s.leftOut)}, r.clusterOtherModes(ctx, f)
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
