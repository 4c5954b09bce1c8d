package factor

import (
	"context"
	"math/rand/v2"
)

// recipe is a method's start and its defaults. None may depend on the data's units.
//
// sizes are those of the modes, rows first, without the empty rows of a clustered mode.
type recipe struct {
	// rank is cut to what the data allow.
	rank func(clusters int, sizes []int) int
	// subspaceDim is for rows of H that lie in a space of dimension latent.
	subspaceDim func(clusters, latent, rows int) int
	restarts    func(sizes []int) int
	maxIter     int
	tol         float64
	// sweeps of coordinate descent make one block update.
	sweeps int
	// start must set every factor, the labels and the clusters, and end with s.fit up to date.
	start func(ctx context.Context, s *state, restart int, rng *rand.Rand) error
	// secondStage, if set, clusters a finished fit at λ = 0 afresh. Otherwise the start's labels are refined.
	secondStage func(ctx context.Context, s *state, rng *rand.Rand) error
	// weights sees the first start. It leaves mu and l1 alone.
	weights func(s *state) penalties
	// tolAfterStart, if set, sees the first start too, and replaces tol.
	tolAfterStart func(s *state) float64
}

func recipeFor(method Method) recipe {
	switch {
	case method.Tensor():
		return tensorRecipe(method)
	case method.VolMin():
		return volMinRecipe(method)
	case method == JNKS:
		return jnksRecipe()
	}
	return jnkmRecipe()
}

func once([]int) int { return 1 }

// latentScale is the λ at which the pull to a cluster is about as stiff as the
// pull to the data: the mean over rows and coordinates of d²·G[f][f].
func (s *state) latentScale() float64 {
	m, sys := s.primary(), s.system(s.clustered[0])
	var curvature, squares float64
	for f := range sys.rank {
		curvature += sys.at(f, f) / float64(sys.rank)
	}
	for i, d := range m.scale {
		if m.labels[i] >= 0 {
			squares += float64(d) * float64(d)
		}
	}
	return curvature * squares / float64(s.usable)
}

// normScale is the η at which the norm term would equal ‖X‖².
func (s *state) normScale() float64 {
	var norms float64
	for _, m := range s.factors {
		if !m.clustered() {
			norms += m.squaredNorm()
		}
	}
	if norms == 0 {
		return 0
	}
	return s.squaredNorm / norms
}
