package factor

// Plain NMF is run for its error alone, so it goes further.
const plainNMFTol = 1e-5

// The time of an iteration follows the square of the rank. Beyond this one, an iteration
// must gain ever more to be worth another, and rows are placed roughly.
const dearRank = 256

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

var methodDefaults = map[Method]defaults{
	JNKM: {perCluster(1, 1), nil, 200, 1e-3, 1},
	JNKS: {subspaceRank, roomyDim, 200, 1e-3, 2},
	JVKM: {perCluster(1, 2), nil, 200, 1e-3, 3},
	JVKS: {subspaceRank, roomyDim, 200, 1e-3, 3},
	JTKM: {perCluster(1, 2), nil, 500, 1e-4, 2},
	JTKS: {perCluster(2, 2), sharedDim, 500, 1e-4, 2},
}

// defaultsFor gives an unknown method JNKM's, so that it can wait for Validate to be refused.
func defaultsFor(method Method) defaults {
	if !method.known() {
		method = JNKM
	}
	return methodDefaults[method]
}

func perCluster(components, least int) func(int, []int) int {
	return func(clusters int, _ []int) int { return max(components*clusters, least) }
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
