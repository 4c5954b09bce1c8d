package factor

import "time"

// Dense is a row-major matrix with no padding.
type Dense struct {
	Rows, Cols int
	Data       []float32
}

// Row returns row i, sharing m's storage.
func (m Dense) Row(i int) []float32 { return m.Data[i*m.Cols : (i+1)*m.Cols] }

// Model is all that a Labeller needs. It is plain data, safe to store and load.
type Model struct {
	Settings Settings
	// Unit is the power of two by which the fit divided the data.
	Unit float64
	// Factors holds W. For a tensor it holds the factors of the two modes other
	// than ClusterModes[0], in ascending mode order, their scales multiplied in.
	Factors []Dense
	// Centres has a row for each cluster.
	Centres Dense
	// Bases has, for each cluster of a subspace method, an orthonormal row for each dimension.
	Bases []Dense
	// Order lists the clusters as a Labeller tries them; the earlier wins a tie. Nil means 0, 1, 2, ….
	Order []int32
}

// Assignment places samples in a model: sample i is about Scale[i] · H.Row(i) · Wᵀ.
type Assignment struct {
	H        Dense
	Scale    []float64
	Labels   []int32   // -1, with zeros elsewhere, for a sample with no usable features
	Distance []float32 // from the row of H to its cluster's centre or subspace

	// The rest is nil for the further modes of a tensor.

	// RunnerUp is the next nearest cluster, or -1 if there is none.
	RunnerUp []int32
	// Confidence runs from 0 on the border with the runner-up to 1 at the heart of a distinct cluster.
	Confidence []float32
	// Misfit is the squared distance from the sample to its cluster, in the data's space and the model's Unit.
	// Where Settings.Directional holds, it is the share of the sample's squared length that the cluster leaves unexplained.
	Misfit []float32
}

// Directional reports whether a sample's cluster depends on its direction alone, and not on its length.
func (s Settings) Directional() bool { return newForm(s.Method, nil, s.Mu == 0, 1).Spherical }

// ModeAssignment is the clustering of a further mode of a tensor.
type ModeAssignment struct {
	Mode int
	Assignment
	Centres Dense
}

// Cost is the objective term by term, each with its penalty weight applied.
type Cost struct {
	Fit     float64 // ‖X − model‖²
	Cluster float64 // λ
	Sphere  float64 // μ
	Norm    float64 // η
	Volume  float64 // β
	L1      float64
}

// Total is the objective.
func (c Cost) Total() float64 { return c.Fit + c.Cluster + c.Sphere + c.Norm + c.Volume + c.L1 }

func (c Cost) times(gain float64) Cost {
	return Cost{c.Fit * gain, c.Cluster * gain, c.Sphere * gain, c.Norm * gain, c.Volume * gain, c.L1 * gain}
}

// Step describes one iteration.
type Step struct {
	Restart   int // from 0
	Iteration int // from 1
	MaxIter   int // the most that Iteration can reach
	Cost      Cost
	Changed   int           // labels that the iteration changed
	Elapsed   time.Duration // since the fit began
}

// Result is a finished fit. Its Assignment is exactly what a Labeller gives for
// the same data, and clusters are numbered from the largest unless Init was set.
type Result struct {
	Model *Model
	Assignment
	// OtherModes follows ClusterModes[1:].
	OtherModes []ModeAssignment
	// Cost and RelativeError, ‖X − model‖/‖X‖, are those of Model and Assignment.
	Cost          Cost
	RelativeError float64
	Stop          StopReason
	// Trace has a Step for each iteration of the restart that was kept. With fewer IteratedRows than rows, its costs are estimates.
	Trace    []Step
	Warnings []string
	// LeftOut counts the samples that the iterations did without, as they belong nowhere:
	// giants, strays and copies. They are in Assignment and Cost like any other.
	LeftOut int
	// Neighbours is empty for a tensor, and wherever else the start made no graph.
	Neighbours Neighbours

	spilled *spilledRows
}

// Neighbours says which of a sample of the rows lie near each other in the data. It owes nothing to the clusters.
type Neighbours struct {
	Rows []int // ascending
	// Nearest has equally many places in Rows for each row, the nearest first, filled up with -1.
	Nearest []int32
}
