package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/kernel"
)

// checkInit refuses an earlier model whose shape differs from this fit's.
func (p *problem) checkInit() error {
	init := p.options.Init
	if init == nil {
		return nil
	}
	if err := init.validate(); err != nil {
		return err
	}
	was, now := init.Settings, p.settings
	for _, setting := range []struct {
		name     string
		same     bool
		was, now any
	}{
		{"--method", was.Method == now.Method, was.Method, now.Method},
		{"-k", was.Clusters == now.Clusters, was.Clusters, now.Clusters},
		{"--rank", was.Rank == now.Rank, was.Rank, now.Rank},
		{"--subspace-dim", slices.Equal(was.SubspaceDims, now.SubspaceDims), was.SubspaceDims, now.SubspaceDims},
		{"the clustered modes", slices.Equal(was.ClusterModes, now.ClusterModes), was.ClusterModes, now.ClusterModes},
	} {
		if !setting.same {
			return fault.Input("the earlier run had %s %v, and this one has %v; make them agree, or start afresh", setting.name, setting.was, setting.now)
		}
	}
	for i, n := range p.others(p.clustered[0]) {
		if rows, size := init.Factors[i].Rows, p.data.sizes()[n]; rows != size {
			return fault.Input("the earlier model has %d features where the data have %d", rows, size)
		}
		if !slices.ContainsFunc(init.Factors[i].Data, func(v float32) bool { return v != 0 }) {
			return fault.Input("the data share no feature with the earlier run; start afresh")
		}
	}
	return nil
}

// startFromModel takes the factors and clusters of Options.Init, and places the rows in them.
func startFromModel(ctx context.Context, s *state, _ int, rng *rand.Rand) error {
	init, primary := s.options.Init, s.clustered[0]
	for i, n := range s.others(primary) {
		s.setFactor(n, init.Factors[i].padded(s.gain(n)), kernel.Pad(s.settings.Rank))
	}
	if err := s.solveRows(ctx, primary); err != nil {
		return err
	}
	m := s.primary()
	m.prior = init.prior(inOrder(init.Centres.Rows))
	s.updateLabels(m)
	if !s.volMin { // else the drift in the columns' lengths would add up over many refits
		s.unitColumns()
		s.setLabels(m, func(i int) int32 { return m.labels[i] })
	}
	return s.clusterOtherModes(ctx, rng)
}

// clusterOtherModes starts the clusters of a tensor's modes after the first.
func (s *state) clusterOtherModes(ctx context.Context, rng *rand.Rand) error {
	for _, n := range s.clustered[1:] {
		if s.spherical {
			s.edit(n, func(w *workspace) {
				w.normalize()
				w.clearUnlabelled()
			})
		}
		if err := s.seedClusters(ctx, s.factors[n], kMeansSeedings, rng); err != nil {
			return err
		}
	}
	return nil
}
