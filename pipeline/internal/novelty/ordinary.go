package novelty

import (
	"cmp"
	"context"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// The scale rests on at most so many rows, with about so many entries.
const (
	mostOrdinary, leastOrdinary = 4096, 1024
	ordinaryEntries             = 1 << 19
)

// Below this density, which columns a row uses says more than its values.
const sparseShare = 0.1

// Evidence is what the scores of some rows rest on. A row in cluster -1 has zeros.
type Evidence struct {
	Cluster []int32
	// Misfit is as in factor.Assignment, with the unknown features counted as unexplained.
	Misfit []float32
	// Surprise is 0 unless the rows are sparse.
	Surprise []float32
	// Unknown is the share of a row's features that no training row used.
	Unknown []float32
	// H is empty if the rows are sparse.
	H factor.Dense
}

// Record is what a run stores, from which New makes a Scale.
type Record struct {
	Ordinary Evidence
	Usage    *Usage // nil unless the rows are sparse
}

// Pruning tells of the rare words that were left out of raw text. In a new row they cannot be told
// from unknown ones, so they count as such in the training rows too. The zero value leaves out none.
type Pruning struct {
	// LeastRows is how many rows a feature needed.
	LeastRows int
	// Dropped counts each row's words that had fewer.
	Dropped []int32
	// Phrases marks the features that do not count as unknown in a row when the model lacks them.
	Phrases []bool
}

func (p Pruning) dropped(from, to int) []int32 {
	if p.Dropped == nil {
		return nil
	}
	return p.Dropped[from:to]
}

// Whole counts all the rows that a model was fitted on: those of each cluster,
// and if they are sparse, for each cluster those that use each feature.
type Whole struct {
	Rows         int
	Sizes, Usage []int64
}

// Learn returns the record of a fit of x, which is nil for a tensor, and the novelty of each of its rows.
// whole is nil unless x is only a sample.
func Learn(ctx context.Context, x *sparse.Matrix, result *factor.Result, pruning Pruning, whole *Whole, progress func(done float64)) (*Record, []float32, error) {
	settings, labels := result.Model.Settings, result.Labels
	record, wanted := new(Record), mostOrdinary
	var t *terms
	sizes, fitted := prior.Sizes(labels, settings.Clusters), len(labels)
	if whole != nil {
		for k, size := range whole.Sizes {
			sizes[k] = max(sizes[k], int(size))
		}
		fitted, record.Usage = whole.Rows, listUsage(whole.Usage, settings.Clusters)
	} else if IsSparse(x) {
		var err error
		if record.Usage, err = countUsage(ctx, x, labels, settings.Clusters); err != nil {
			return nil, nil, err
		}
	}
	if record.Usage != nil {
		t = newTerms(record.Usage, settings.Clusters, result.Model.Factors[0].Rows, fitted)
		wanted = min(wanted, max(int(ordinaryEntries*float64(len(labels))/float64(x.NNZ())), leastOrdinary))
	}
	rows := spaced(len(labels), wanted)
	record.Ordinary = newEvidence(len(rows))
	for at, i := range rows {
		row, err := result.Samples(i, i+1)
		if err != nil {
			return nil, nil, err
		}
		if k := labels[i]; k >= 0 {
			record.Ordinary.Misfit[at] = unseenMisfit(settings, k, sizes[k], float64(row.Misfit[0]))
		}
		if record.Ordinary.Cluster[at] = labels[i]; t == nil {
			record.Ordinary.H = factor.Dense{Rows: at + 1, Cols: row.H.Cols, Data: append(record.Ordinary.H.Data, row.H.Data...)}
		}
	}
	needsEntries := t != nil || pruning.Dropped != nil
	if needsEntries {
		if err := record.Ordinary.addUnseenTerms(ctx, x, rows, t, pruning, settings.Directional()); err != nil {
			return nil, nil, err
		}
	}
	scale, novelty := newScale(record.Ordinary, settings, t), make([]float32, len(labels))
	rate := func(start, end int, block *sparse.CSR) error {
		progress(float64(start) / float64(len(labels)))
		placed, err := result.Samples(start, end)
		if err == nil {
			scale.Rate(novelty[start:end], Rows{Labels: labels[start:end], Misfit: placed.Misfit, X: block, Dropped: pruning.dropped(start, end)})
		}
		return err
	}
	if needsEntries {
		return record, novelty, x.EachBlock(ctx, func(start int, block *sparse.CSR) error { return rate(start, start+block.Rows, block) })
	}
	const run = 4096
	for start := 0; start < len(labels); start += run {
		if err := rate(start, min(start+run, len(labels)), nil); err != nil {
			return nil, nil, err
		}
	}
	return record, novelty, nil
}

// Bytes is the memory that Learn takes.
func Bytes(x sparse.Stats, clusters int) int64 {
	if x.Signed || float64(x.NNZ) >= sparseShare*float64(x.Rows)*float64(x.UsedCols) {
		return 4 * int64(x.Rows)
	}
	pairs := int64(clusters) * int64(x.UsedCols)
	return 4*pairs + 24*min(pairs, x.NNZ) + 8*min(ordinaryEntries, x.NNZ) + 4*int64(x.Rows)
}

// IsSparse reports whether the record of a fit of x has a Usage.
func IsSparse(x *sparse.Matrix) bool {
	if x == nil || x.Signed() {
		return false
	}
	rows, cols := x.Dims()
	return float64(x.NNZ()) < sparseShare*float64(rows)*float64(cols)
}

// spaced picks up to n rows evenly, with a jitter that keeps them out of step with any period in the data.
func spaced(rows, n int) []int {
	picked := make([]int, min(rows, n))
	for at := range picked {
		lo, hi := int64(at)*int64(rows)/int64(len(picked)), int64(at+1)*int64(rows)/int64(len(picked))
		picked[at] = int(lo + int64(uint32(at)*0x9e3779b9)*(hi-lo)>>32)
	}
	return picked
}

func newEvidence(rows int) Evidence {
	return Evidence{Cluster: make([]int32, rows), Misfit: make([]float32, rows), Surprise: make([]float32, rows), Unknown: make([]float32, rows)}
}

// unseenMisfit estimates the misfit that a row of cluster k would have had outside the fit. In least squares
// a row draws its own prediction towards itself by its leverage, which is undone here.
func unseenMisfit(s factor.Settings, k int32, size int, misfit float64) float32 {
	free := 1 // the cluster's centre, and any directions
	if len(s.SubspaceDims) > 0 {
		free += s.SubspaceDims[k]
	}
	const mostLeverage = 0.75
	leverage := min(float64(free)/float64(size), mostLeverage)
	pull := leverage / (1 - leverage)
	if !s.Directional() {
		return float32(misfit * (1 + pull) * (1 + pull))
	}
	along := max(1-misfit-pull*misfit, 0)
	return float32(max(1-along*along/(1-misfit+pull*pull*misfit), misfit))
}

// addUnseenTerms takes nil terms for raw text that is not sparse.
func (e Evidence) addUnseenTerms(ctx context.Context, x *sparse.Matrix, rows []int, t *terms, pruning Pruning, directional bool) error {
	picked, err := x.Select(ctx, rows)
	if err != nil {
		return err
	}
	order := spaced(len(rows), len(rows))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(e.Cluster[a], e.Cluster[b]) })
	var score func(k int32, indices []int32, dropped int32) (surprise, unknown float32)
	if t != nil {
		score = t.unseenScorer(pruning)
	}
	for _, at := range order {
		if e.Cluster[at] < 0 {
			continue
		}
		indices, _ := picked.Row(at)
		var dropped int32
		if pruning.Dropped != nil {
			dropped = pruning.Dropped[rows[at]]
		}
		if e.Unknown[at] = float32(dropped) / float32(int(dropped)+len(indices)); directional {
			e.Misfit[at] += float32((1 - e.Misfit[at]) * e.Unknown[at])
		}
		if score != nil {
			e.Surprise[at], e.Unknown[at] = score(e.Cluster[at], indices, dropped)
		}
	}
	return nil
}
