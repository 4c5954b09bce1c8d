package factor

import (
	"cmp"
	"math"
	"slices"

	"jfa-pipe/internal/fault"
)

// Limits, far above real use, that keep a slip of the hand from exhausting memory.
const (
	maxRank     = 1024
	maxClusters = 4096
	maxThreads  = 1024
)

// Validate reports the first option that is wrong whatever the data. Its
// messages use the command's flag names.
func (o Options) Validate() error {
	method := cmp.Or(o.Method, JNKM)
	switch {
	case !method.known():
		return fault.Input("unknown --method %q; choose one of %v", o.Method, methods)
	case o.Clusters < 1 || o.Clusters > maxClusters:
		return fault.Input("-k is %d; it must be from 1 to %d", o.Clusters, maxClusters)
	case o.Rank < 0 || o.Rank > maxRank:
		return fault.Input("--rank is %d; it must be from 1 to %d", o.Rank, maxRank)
	case o.Threads < 0 || o.Threads > maxThreads:
		return fault.Input("--threads is %d; it must be from 1 to %d", o.Threads, maxThreads)
	case o.MaxIter < 0:
		return fault.Input("--max-iter is %d; it must be at least 1", o.MaxIter)
	case o.Restarts < 0:
		return fault.Input("--restarts is %d; it must be at least 1", o.Restarts)
	case !slices.Contains([]Schedule{"", Cyclic, MBI, CyclicThenMBI}, o.Schedule):
		return fault.Input("unknown --schedule %q; choose %s, %s or %s", o.Schedule, Cyclic, MBI, CyclicThenMBI)
	}
	return cmp.Or(o.validateWeights(method), o.validateSubspaces(method), o.validateModes(method))
}

func (o Options) validateWeights(method Method) error {
	for _, w := range []struct {
		flag    string
		value   *float64
		applies bool
	}{
		{"lambda", o.Lambda, true},
		{"mu", o.Mu, method == JNKM || method == JTKM},
		{"eta", o.Eta, !method.VolMin()},
		{"beta", o.Beta, method.VolMin()},
		{"l1", &o.L1, true},
		{"tol", o.Tol, true},
	} {
		switch {
		case w.value == nil:
		case !(*w.value >= 0) || math.IsInf(*w.value, 1):
			return fault.Input("--%s is %v; it must be a finite number, 0 or more", w.flag, *w.value)
		case *w.value > 0 && !w.applies:
			return fault.Input("the cost of %s has no %s term; leave out --%s", method, w.flag, w.flag)
		}
	}
	return nil
}

func (o Options) validateSubspaces(method Method) error {
	dims := o.SubspaceDims
	switch {
	case len(dims) == 0:
		return nil
	case !method.Subspaces():
		return fault.Input("the clusters of %s are points; leave out --subspace-dim, or choose %s, %s or %s", method, JNKS, JVKS, JTKS)
	case len(dims) != 1 && len(dims) != o.Clusters:
		return fault.Input("--subspace-dim lists %d dimensions for %d clusters; give one for all, or one for each", len(dims), o.Clusters)
	case slices.Min(dims) < 0:
		return fault.Input("--subspace-dim is %d; it must be 0 or more", slices.Min(dims))
	}
	return checkSubspaceDims(method, dims, cmp.Or(o.Rank, maxRank))
}

// latentDim is the dimension of the space in which the rows of H lie.
func latentDim(method Method, rank int) int {
	if method.VolMin() {
		return rank - 1
	}
	return rank
}

func checkSubspaceDims(method Method, dims []int, rank int) error {
	if r := slices.Max(dims); r > 0 && r >= latentDim(method, rank) {
		return fault.Input("at rank %d a subspace of dimension %d holds every sample; lower --subspace-dim or raise --rank", rank, r)
	}
	return nil
}

func (o Options) validateModes(method Method) error {
	if len(o.ClusterModes) > 0 && !method.Tensor() {
		return fault.Input("only %s and %s have modes to choose from; %s clusters the rows", JTKM, JTKS, method)
	}
	for i, mode := range o.ClusterModes {
		if mode < 0 || mode > 2 || slices.Contains(o.ClusterModes[:i], mode) {
			return fault.Input("the modes to cluster are %v; name each of 0, 1 and 2 at most once", o.ClusterModes)
		}
	}
	return nil
}
