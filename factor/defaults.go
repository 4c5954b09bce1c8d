package factor

// Plain NMF is run for its error alone, so it goes further.
const plainNMFTol = 1e-5

// defaults are a method's settings before it has seen any value. None depends on the data's units.
// The start may lower the rank and the subspace dimension.
type defaults struct {
	// rank is cut to what the data allow. sizes are those of the modes, without the empty rows of a clustered one.
	rank func(clusters int, sizes []int) int
	// subspaceDim is for rows of H that lie in a space of dimension latent.
	subspaceDim func(clusters, latent, rows int) int
	maxIter     int
	tol         float64
	sweeps      int // steps of descent in one block update
}

func defaultsFor(method Method) defaults {
	switch method {
	case JNKS:
		return defaults{subspaceRank, roomyDim, 200, 1e-3, 2}
	case JVKM:
		return defaults{atLeastTwo(1), nil, 200, 1e-3, 3}
	case JVKS:
		return defaults{subspaceRank, roomyDim, 200, 1e-3, 3}
	case JTKM:
		return defaults{atLeastTwo(1), nil, 500, 1e-4, 2}
	case JTKS:
		return defaults{atLeastTwo(2), sharedDim, 500, 1e-4, 2}
	}
	return defaults{func(clusters int, _ []int) int { return clusters }, nil, 200, 3e-4, 1}
}

func atLeastTwo(perCluster int) func(int, []int) int {
	return func(clusters int, _ []int) int { return max(perCluster*clusters, 2) }
}

func subspaceRank(clusters int, sizes []int) int {
	return min(max(6*clusters, 32), 64, max(sizes[0]/4, 2*clusters))
}

// roomyDim leaves half of the space outside a subspace, and four rows to each of its directions.
func roomyDim(clusters, latent, rows int) int {
	return min(max(min(16, latent/2, rows/clusters/4), 1), latent-1)
}

// sharedDim divides the space among the clusters.
func sharedDim(clusters, latent, _ int) int { return min(max(latent/clusters, 1), latent-1) }
