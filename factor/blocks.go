package factor

import (
	"context"

	"jfa-pipe/cluster/prior"
)

// block is an update that changes one mode alone and never raises the cost.
type block struct {
	mode int
	run  func(ctx context.Context) (changed int, err error)
}

// updateFactor is the block W, or H with its D and Z.
func (s *state) updateFactor(ctx context.Context, n, sweeps int) error {
	sys, m := s.system(n), s.factors[n]
	if !m.clustered() {
		rule := s.newFreeRule(sys, s.weights)
		_, err := s.pass(ctx, n, sys, func(w *workspace) { rule.step(w, 0, sweeps) })
		return err
	}
	placer := s.newPlacer(sys, m.prior, s.weights)
	_, err := s.pass(ctx, n, sys, func(w *workspace) { placer.descend(w, sweeps) })
	if err == nil && s.weights.lambda > 0 {
		m.cluster = prior.Cost(s.threads, m.prior, m.points, m.labels)
	}
	return err
}

// updateLabels is the block S.
func (s *state) updateLabels(m *mode) (changed int) {
	changed = prior.Assign(s.threads, m.prior, m.points, m.labels) + prior.Repair(s.threads, m.prior, m.points, m.labels)
	m.cluster = prior.Cost(s.threads, m.prior, m.points, m.labels)
	return changed
}

// updateClusters is the block M, or the subspaces.
func (s *state) updateClusters(m *mode) { m.cluster = m.prior.Update(s.threads, m.points, m.labels) }

// updateJointly runs the blocks H, D, Z and S while each panel is in cache, then M.
func (s *state) updateJointly(ctx context.Context, n, sweeps int, reconsider bool) (int, error) {
	sys, m := s.system(n), s.factors[n]
	placer := s.newPlacer(sys, m.prior, s.weights)
	changed, err := s.pass(ctx, n, sys, func(w *workspace) {
		placer.descend(w, sweeps)
		if reconsider {
			placer.reconsider(w)
		}
		placer.reassign(w)
	})
	if err != nil {
		return 0, err
	}
	changed += prior.Repair(s.threads, m.prior, m.points, m.labels)
	s.updateClusters(m)
	return changed, nil
}

// blocks lists every block apart from the others.
func (s *state) blocks(sweeps int) []block {
	var blocks []block
	for n := range s.factors {
		blocks = append(blocks, block{n, func(ctx context.Context) (int, error) { return 0, s.updateFactor(ctx, n, sweeps) }})
		if s.isClustered(n) && s.weights.lambda > 0 {
			blocks = append(blocks,
				block{n, func(context.Context) (int, error) { return s.updateLabels(s.factors[n]), nil }},
				block{n, func(context.Context) (int, error) { s.updateClusters(s.factors[n]); return 0, nil }},
			)
		}
	}
	return blocks
}
