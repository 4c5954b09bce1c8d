package factor

import (
	"fmt"
	"slices"
)

// Method pairs a factor model with a cluster prior.
type Method string

// The methods: NMF, VolMin or nonnegative PARAFAC, with K-means or K-subspaces.
const (
	JNKM Method = "jnkm"
	JNKS Method = "jnks"
	JVKM Method = "jvkm"
	JVKS Method = "jvks"
	JTKM Method = "jtkm"
	JTKS Method = "jtks"
)

var methods = []Method{JNKM, JNKS, JVKM, JVKS, JTKM, JTKS}

// Tensor reports whether m factors a three-way tensor, and so needs FitTensor.
func (m Method) Tensor() bool { return m == JTKM || m == JTKS }

// VolMin reports whether m keeps the rows of H on the simplex and lets W take any sign.
func (m Method) VolMin() bool { return m == JVKM || m == JVKS }

// Subspaces reports whether m's clusters are affine subspaces rather than points.
func (m Method) Subspaces() bool { return m == JNKS || m == JVKS || m == JTKS }

func (m Method) known() bool { return slices.Contains(methods, m) }

// Schedule is the order in which blocks are updated.
type Schedule string

const (
	// Cyclic updates every block in turn.
	Cyclic Schedule = "cyclic"
	// MBI, maximum block improvement, tries every block and keeps only the best.
	MBI Schedule = "mbi"
	// CyclicThenMBI runs Cyclic until it stops, then MBI, each for up to MaxIter iterations.
	CyclicThenMBI Schedule = "cyclic-mbi"
)

// Options says what to fit. Only Clusters is required: a zero or nil field
// takes a default that does not depend on the data's units or row count.
type Options struct {
	Method   Method // JNKM for Fit and JTKM for FitTensor unless set
	Clusters int    // K
	Rank     int    // F
	// RankIsLimit lets the start lower Rank to what the data show, as it does a default one.
	RankIsLimit bool

	// The penalties are the paper's, in the units of the data as given. Setting Mu, Eta or Beta lifts every Constraint.
	Lambda *float64 // pull of each row of H to its cluster; 0 factors first and clusters afterwards
	Mu     *float64 // JNKM and JTKM: pull to the unit sphere; 0 drops that constraint, and D and Z with it
	Eta    *float64 // NMF and tensor methods: squared norm of the factors that are not clustered
	Beta   *float64 // VolMin methods: volume of W's simplex
	L1     float64  // absolute sum of the factors that are not clustered

	SubspaceDims []int // subspace methods: one dimension for all clusters, or one for each
	ClusterModes []int // tensor methods: the modes to cluster, {0} unless set; the first one gives H

	Schedule Schedule
	MaxIter  int
	Tol      *float64 // stop once an iteration gains less than this share of the cost; 0 never stops early
	Restarts int      // starts to try; the one that ends at the lowest cost is kept
	Seed     uint64
	Threads  int // has no effect on the result; all cores unless set

	// Init starts from an earlier model, whose cluster numbers are kept. Its
	// Factors must have a row for each of today's features; zeros will do for new ones.
	Init *Model

	// Progress is called after each iteration, on the goroutine that called Fit.
	Progress func(Step)
	// Phase is told what share is done of the work before and after the iterations. Calls never overlap, but come from any goroutine.
	Phase func(name string, done float64)

	// SpillDir, unless empty, is where a fit with fewer IteratedRows than rows keeps its samples, in a temporary file.
	// The Result's Assignment then has only Labels: read the rest with Samples, and then call Close.
	SpillDir string
}

// twoStage reports whether the user asked for plain factorization, then clustering.
func (o Options) twoStage() bool { return o.Lambda != nil && *o.Lambda == 0 }

// plainNMF reports whether the fit is NMF from scratch, with no clusters until it ends.
func (o Options) plainNMF() bool { return o.twoStage() && o.Method == JNKM && o.Init == nil }

// papersCost reports whether the user asked for the paper's cost as it stands, without any Constraint.
func (o Options) papersCost() bool {
	return o.twoStage() || o.Mu != nil || o.Eta != nil || o.Beta != nil
}

// Constraint is a condition that the iterations add to the paper's cost. A fit with
// Mu, Eta or Beta set, or with a Lambda of 0, has none.
type Constraint string

const (
	// UnitColumns holds the columns of the unclustered factors at length 1, in place of the η term.
	UnitColumns Constraint = "unit_columns"
	// FixedScales holds D where the start put it, so that all rows of one length weigh alike in W.
	FixedScales Constraint = "fixed_scales"
	// FixedSimplex holds VolMin's W as it starts, if that is a regular simplex which spans the data or has many vertices.
	FixedSimplex Constraint = "fixed_simplex"
	// RegularSimplex, beside FixedSimplex, gives each row of H in closed form.
	RegularSimplex Constraint = "regular_simplex"
	// RoughRows places each row in a few steps, at a rank so high that every one is dear.
	RoughRows Constraint = "rough_rows"
	// Anchors keeps the rows of the start's sample in their clusters, if their neighbours are there too.
	Anchors Constraint = "anchors"
)

// Settings are the Options of a fit with every default resolved.
type Settings struct {
	Method       Method       `json:"method"`
	Clusters     int          `json:"clusters"`
	Rank         int          `json:"rank"`
	Lambda       float64      `json:"lambda"`
	Mu           float64      `json:"mu"`
	Eta          float64      `json:"eta"`
	Beta         float64      `json:"beta"`
	L1           float64      `json:"l1"`
	SubspaceDims []int        `json:"subspace_dims,omitempty"` // one for each cluster
	ClusterModes []int        `json:"cluster_modes,omitempty"`
	Constraints  []Constraint `json:"constraints,omitempty"`
	Pull         float64      `json:"pull,omitempty"` // the default λ over the fit term's curvature, which a refit keeps; 0 in format 1
	Schedule     Schedule     `json:"schedule"`
	MaxIter      int          `json:"max_iter"`
	Tol          float64      `json:"tol"`
	Restarts     int          `json:"restarts"`
	Seed         uint64       `json:"seed"`
}

// StopReason tells convergence from a limit.
type StopReason int

const (
	// Converged means that an iteration gained less than Tol.
	Converged StopReason = iota + 1
	// IterationLimit means that MaxIter iterations ran.
	IterationLimit
)

func (r StopReason) String() string {
	switch r {
	case Converged:
		return "converged"
	case IterationLimit:
		return "iteration limit"
	}
	return fmt.Sprintf("StopReason(%d)", int(r))
}
