package novelty

import (
	"context"
	"math"

	"jfa-pipe/sparse"
)

// Usage counts the training rows of each cluster that use each feature. It lists the pairs that occur.
type Usage struct {
	Cluster, Feature, Rows []int32
}

func countUsage(ctx context.Context, x *sparse.Matrix, labels []int32, clusters int) (*Usage, error) {
	_, features := x.Dims()
	counts := make([]int32, clusters*features)
	err := x.EachBlock(ctx, func(start int, block *sparse.CSR) error {
		for i, k := range labels[start:][:block.Rows] {
			indices, _ := block.Row(i)
			own := counts[int(max(k, 0))*features:][:features] // a row in no cluster has no entries
			for _, j := range indices {
				own[j]++
			}
		}
		return nil
	})
	return listUsage(counts, clusters), err
}

// listUsage lists the pairs of a row of counts for each cluster, in order. It is nil if there are no counts.
func listUsage[T int32 | int64](counts []T, clusters int) *Usage {
	if len(counts) == 0 {
		return nil
	}
	u, features := new(Usage), len(counts)/clusters
	for k := range clusters {
		for j, rows := range counts[k*features:][:features] {
			if rows > 0 {
				u.Cluster, u.Feature, u.Rows = append(u.Cluster, int32(k)), append(u.Feature, int32(j)), append(u.Rows, int32(min(rows, math.MaxInt32)))
			}
		}
	}
	return u
}

// terms scores a sparse row by how rare its terms are in its cluster, against the training rows at large.
// Least squares only sees the terms that a row shares with its cluster; this also sees those that it does not.
//
// Every count is taken less one, so that a training row cannot vouch for its own terms.
type terms struct {
	*Usage
	features int
	rows     float64
	users    []int32   // of each feature
	entries  []float64 // of each cluster
	total    float64

	// rarity weighs each feature, and surprises has a row of weighted surprises for each cluster.
	rarity, surprises              []float32
	unknownRarity, unknownSurprise float32
}

func newTerms(u *Usage, clusters, features, rows int) *terms {
	t := &terms{Usage: u, features: features, rows: float64(rows), users: make([]int32, features), entries: make([]float64, clusters)}
	for n, count := range u.Rows {
		t.users[u.Feature[n]] += count
		t.entries[u.Cluster[n]] += float64(count)
		t.total += float64(count)
	}
	t.rarity, t.surprises = make([]float32, features), make([]float32, clusters*features)
	t.unknownRarity = t.rarityOf(0)
	t.unknownSurprise = t.unknownRarity * t.surpriseOf(0, 0, 0)
	for j, users := range t.users {
		if t.rarity[j], t.surprises[j] = t.unknownRarity, t.unknownSurprise; users > 1 {
			t.rarity[j] = t.rarityOf(users - 1)
			t.surprises[j] = t.rarity[j] * t.surpriseOf(0, 0, users-1)
		}
	}
	for k := 1; k < clusters; k++ {
		copy(t.surprises[k*features:], t.surprises[:features])
	}
	for n, count := range u.Rows {
		if k, j := u.Cluster[n], u.Feature[n]; count > 1 {
			t.surprises[int(k)*features+int(j)] = t.rarity[j] * t.surpriseOf(k, count-1, t.users[j]-1)
		}
	}
	return t
}

// rarityOf is the square of the idf of a term with so many users.
func (t *terms) rarityOf(users int32) float32 {
	idf := math.Log((1+t.rows)/float64(1+max(users, 0))) + 1
	return float32(idf * idf)
}

// surpriseOf is the log of how much less often cluster k uses a term than all rows do.
func (t *terms) surpriseOf(k, members, users int32) float32 {
	const borrowed, unseen = 0.3, 0.1 // of the other clusters' uses; and the uses of a term never seen
	own, all := float64(max(members, 0)), float64(max(users, 0))
	return float32(math.Log((all + 1) / (own*t.total/(t.entries[k]+1) + borrowed*(all+unseen))))
}

// surprise is the weighted mean over a row's features, of which some more are unknown.
func (t *terms) surprise(k int32, indices []int32, unknown int32) float32 {
	own := t.surprises[int(k)*t.features:][:t.features]
	sum, weight := float32(float32(unknown)*t.unknownSurprise), float32(float32(unknown)*t.unknownRarity)
	for _, j := range indices {
		sum, weight = sum+own[j], weight+t.rarity[j]
	}
	return sum / weight
}

// unseenScorer returns a function that scores training rows as surprise would if they had not been counted,
// and gives the share of their features that would be unknown. The rows must come in order of cluster.
func (t *terms) unseenScorer(pruning Pruning) func(k int32, indices []int32, dropped int32) (surprise, unknown float32) {
	type pair struct {
		cluster          int32 // plus one, once the rest is known
		rarity, surprise float32
	}
	pairs, members, next := make([]pair, t.features), make([]int32, t.features), 0
	least := int32(max(pruning.LeastRows, 1))
	return func(k int32, indices []int32, dropped int32) (_, _ float32) {
		for ; next < len(t.Rows) && t.Cluster[next] <= k; next++ {
			members[t.Feature[next]] = t.Rows[next]
		}
		unknown, known := dropped, int32(0)
		sum, weight := float32(float32(dropped)*t.unknownSurprise), float32(float32(dropped)*t.unknownRarity)
		for _, j := range indices {
			if t.users[j] <= least { // Without this row it would be no feature.
				if pruning.Phrases == nil || !pruning.Phrases[j] {
					sum, weight, unknown = sum+t.unknownSurprise, weight+t.unknownRarity, unknown+1
				}
				continue
			}
			p := &pairs[j]
			if p.cluster != k+1 {
				p.cluster, p.rarity = k+1, t.rarityOf(t.users[j]-2)
				p.surprise = p.rarity * t.surpriseOf(k, members[j]-2, t.users[j]-2)
			}
			sum, weight, known = sum+p.surprise, weight+p.rarity, known+1
		}
		return sum / weight, float32(unknown) / float32(unknown+known)
	}
}
