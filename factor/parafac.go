package factor

import (
	"cmp"
	"context"
	"math/rand/v2"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/parallel"
)

func tensorRecipe(method Method) recipe {
	return recipe{
		rank: func(clusters int, _ []int) int {
			if method.Subspaces() {
				return 2 * clusters
			}
			return max(clusters, 2)
		},
		subspaceDim: func(clusters, latent, _ int) int { return min(max(latent/clusters, 1), latent-1) },
		restarts:    once, maxIter: 500, tol: 1e-4, sweeps: 2,
		start: startTensor,
		weights: func(s *state) penalties {
			if s.options.twoStage() {
				return penalties{}
			}
			return penalties{lambda: 0.3 * s.latentScale(), eta: 1e-5 * s.normScale()}
		},
	}
}

// startTensor runs plain nonnegative PARAFAC, then clusters.
func startTensor(ctx context.Context, s *state, _ int, rng *rand.Rand) error {
	if err := s.bestPARAFAC(ctx, rng); err != nil {
		return err
	}
	if err := s.seedTensorClusters(ctx, rng); err != nil {
		return err
	}
	return s.clusterOtherModes(ctx, rng)
}

func (s *state) seedTensorClusters(ctx context.Context, rng *rand.Rand) error {
	if s.settings.Method.Subspaces() {
		return s.seedSubspaces(ctx, s.clustered[0], rng)
	}
	return s.seedClusters(ctx, s.primary(), kMeansSeedings, rng)
}

// bestPARAFAC keeps the best of as many tries as the tensor's size allows, run side by side.
func (s *state) bestPARAFAC(ctx context.Context, rng *rand.Rand) error {
	const budget, maxTries = 7e5, 8 // multiplications in one product, over all tries
	tries := int(min(budget/float64(s.data.(tensorData).NNZ())/float64(kernel.Pad(s.settings.Rank)), maxTries))
	if tries < 2 {
		return s.factorizeAfresh(ctx, rng)
	}
	alone, seed := *s.problem, rng.Uint64()
	alone.threads = 1
	rivals, errs := make([]*state, tries), make([]error, tries)
	parallel.For(s.threads, tries, func(_, try int) {
		rivals[try] = newState(&alone)
		errs[try] = rivals[try].factorizeAfresh(ctx, rand.New(rand.NewPCG(seed, uint64(try))))
	})
	for try, rival := range rivals {
		if try == 0 || prior.Lower(rival.fit, s.fit) {
			s.factors, s.fit = rival.factors, rival.fit
		}
	}
	return cmp.Or(errs...)
}

func spareComponents(rank int) int { return rank/2 + 2 }

// factorizeAfresh runs plain PARAFAC from random factors. That often spends two components
// on one group and none on another, so it first fits some spare components and keeps
// those that are hardest to do without.
func (s *state) factorizeAfresh(ctx context.Context, rng *rand.Rand) error {
	const roughTol, fineTol = 1e-2, 1e-3
	rank := s.settings.Rank
	wide := s.withSpares(spareComponents(rank))
	if err := wide.factorizeFrom(ctx, roughTol, func(_, _, _ int) float32 { return rng.Float32() }); err != nil {
		return err
	}
	kept, stride := wide.essentialComponents(rank), kernel.Pad(wide.settings.Rank)
	return s.factorizeFrom(ctx, fineTol, func(n, i, f int) float32 { return wide.factors[n].flat[i*stride+kept[f]] })
}

// factorizeFrom runs plain PARAFAC from the given entries of the factors other than H.
func (s *state) factorizeFrom(ctx context.Context, tol float64, entry func(mode, row, component int) float32) error {
	const maxIter = 50
	rank, primary := s.settings.Rank, s.clustered[0]
	for _, n := range s.others(primary) {
		values := make([]float32, s.factors[n].points.Rows*rank)
		for i := range values {
			values[i] = entry(n, i/rank, i%rank)
		}
		s.setFactor(n, values, rank)
	}
	s.unitColumns()
	if err := s.solveRows(ctx, primary); err != nil {
		return err
	}
	// A model of a very sparse tensor explains little of it, so the gain is
	// measured against what is explained where that is less than what is not.
	for range maxIter {
		before := s.fit
		if _, err := s.cycle(ctx, false); err != nil {
			return err
		}
		if before-s.fit <= tol*min(s.fit, s.squaredNorm-s.fit) {
			break
		}
	}
	s.unitColumns()
	return nil
}
