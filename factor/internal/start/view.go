package start

import (
	"context"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

const (
	// Fewer rows than this to a group make no useful graph, and no piece of one.
	minRowsPerGroup = 3
	// Single documents say little, so they need more neighbours than points do.
	documentNeighbours = 20
	pointNeighbours    = 10
	// An edge fades out within this share of the first distance left out, so that
	// a change in the data's last bits cannot swap one edge for another.
	fade = 0.01
)

// view is the sample as the candidates and the judge see it.
type view struct {
	// points are the rows in a few dimensions, with a mean squared length of 1.
	points     graph.Points
	documents  *documents // nil unless the rows are sparse and nonnegative
	neighbours graph.Neighbours
	graph      *graph.Graph // nil if the rows are too few
	// Rows within this squared distance are copies of each other.
	copyDistance float32
}

// documentView compares rows by the terms that they share. Their points come later, from the rows that are kept.
func (s *sample) documentView(ctx context.Context) (*view, error) {
	x, err := s.whole.SelectLinear(ctx, s.rows)
	if err != nil {
		return nil, err
	}
	const copyCosine = 0.8 // leaves room for a date or a serial number
	v := &view{documents: newDocuments(x), copyDistance: 2 - 2*copyCosine}
	return v, v.link(ctx, s, graph.UnitRows(&v.documents.CSR), documentNeighbours, weighByCosine)
}

// pointView compares rows by their principal components.
func (s *sample) pointView(ctx context.Context, r Request) (*view, error) {
	spectrum, err := s.decompose(ctx, r.Rank)
	if err != nil {
		return nil, err
	}
	scores := spectrum.scores()
	// NMF's groups are cones, which meet at the origin. But in very few dimensions length is too much to lose.
	if r.Spherical || !r.VolMin && scores.Dim > 3 {
		scores.Normalize()
	}
	return s.viewOfPoints(ctx, scores)
}

func (s *sample) viewOfPoints(ctx context.Context, points graph.Points) (*view, error) {
	const rounding = 1e-6
	v := &view{points: halfWhitened(points, s.clusters), copyDistance: rounding}
	return v, v.link(ctx, s, v.points.Space(), pointNeighbours, weighByNearness)
}

// viewBytes is the memory that a sample's view takes, and the candidates that work on its coordinates.
func viewBytes(sample sparse.Stats, r Request) int64 {
	rows, bytes := sample.Rows, graph.Bytes(sample.Rows, documentNeighbours+1)
	if !TextLike(sample) {
		const copies = 6 // scores, centred and projected; two to smooth between, and K-means's
		dim := spectrumRank(r.Clusters, r.Rank)
		return bytes + graph.NearestBytes(rows, dim, pointNeighbours+1, r.Threads) + copies*4*int64(rows)*int64(kernel.Pad(dim))
	}
	terms := min(sample.UsedCols, int(sample.NNZ/2))
	searching := graph.NearestBytes(rows, terms, documentNeighbours+1, r.Threads)
	return bytes + documentEntryBytes*sample.NNZ + max(searching, latentBytes(rows, terms, sample.NNZ, r)+spectralBytes(rows, r))
}

// link builds the graph, with fewer neighbours than the most if groups are small.
func (v *view) link(ctx context.Context, s *sample, space graph.Space, most int, weigh func([]float32, []graph.Neighbour)) (err error) {
	if len(s.rows) < minRowsPerGroup*s.clusters || s.clusters == 1 {
		return nil
	}
	count := min(max(len(s.rows)/s.clusters*2/5, minRowsPerGroup), most)
	if v.neighbours, err = space.Nearest(ctx, s.threads, count+1); err == nil {
		v.graph = v.neighbours.Link(weigh)
	}
	return err
}

func weighByCosine(weights []float32, list []graph.Neighbour) {
	reach := min(list[len(list)-1].Distance+fade/10, 2)
	for e, n := range list[:len(list)-1] {
		weights[e] = min(1-n.Distance/2, (reach-n.Distance)/(2*fade))
	}
}

// weighByNearness gives each point links that weigh 1 together, which suits dense and sparse regions alike.
func weighByNearness(weights []float32, list []graph.Neighbour) {
	reach := list[len(list)-1].Distance*(1+fade/10) + 1e-9
	var total float32
	for _, n := range list[:len(list)-1] {
		total += reach - n.Distance
	}
	for e, n := range list[:len(list)-1] {
		weights[e] = (reach - n.Distance) / total
	}
}

// core returns groups with -1 for the rows that most of their neighbours disagree
// with. It keeps at least half of each group, since a small one has few neighbours of its own.
func (v *view) core(groups []int32) []int32 {
	if v.graph == nil {
		return groups
	}
	shares := v.graph.Agreement(groups)
	byGroup := make([][]float32, slices.Max(groups)+1)
	for i, g := range groups {
		byGroup[g] = append(byGroup[g], shares[i])
	}
	bars := make([]float32, len(byGroup))
	for g, own := range byGroup {
		if len(own) > 0 {
			bars[g] = min(median(own), 0.5)
		}
	}
	core := slices.Clone(groups)
	for i, g := range groups {
		if shares[i] < bars[g] {
			core[i] = -1
		}
	}
	return core
}

// coordinates are the view's points, or for documents their latent directions.
func (t task) coordinates(ctx context.Context) (graph.Points, error) {
	if t.documents == nil {
		return t.points, nil
	}
	return t.documents.latent(ctx, t.threads, latentDim(t.k), t.rng)
}
