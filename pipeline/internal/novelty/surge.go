package novelty

import (
	"cmp"
	"slices"
)

// uses counts the unusual rows that use each feature.
type uses struct {
	rows float64
	// hidden is how many training rows may have used an unknown feature.
	hidden         float64
	known, unknown []int64
	entries        []float64 // of each cluster
	unplaced       float64   // the entries of rows in no cluster
}

func (u *uses) add(rows Rows, i int) {
	indices, _ := rows.X.Row(i)
	for _, j := range indices {
		u.known[j]++
	}
	for _, j := range rows.Unknown[i] {
		if j >= 0 {
			u.unknown = append(u.unknown, make([]int64, max(int(j)+1-len(u.unknown), 0))...)
			u.unknown[j]++
		}
	}
	u.rows++
	if k, entries := rows.Labels[i], float64(len(indices)+len(rows.Unknown[i])); k >= 0 {
		u.entries[k] += entries
	} else {
		u.unplaced += entries
	}
}

// Surge is a feature that far more rows use than in training.
type Surge struct {
	// Feature is a column of the model if it is Known, and else as in Rows.Unknown.
	Feature int
	Known   bool
	excess  float64
}

// Surges returns the few features that most tell of a new topic, or nil if chance explains them.
// A topic that is near an old one barely raises each row's novelty, but its rows share terms that were rare.
func (w *Watch) Surges() []Surge {
	const (
		// One or two terms may just be today's date, so this many must have this excess on average.
		telling, leastExcess = 5, 4.4
		// A term must be in this share of all rows, and in more unusual ones than this many times those expected.
		leastShare, leastRatio = 0.002, 2
	)
	t, u := w.scale.terms, w.uses
	if u == nil || u.rows == 0 {
		return nil
	}
	// ratio is how many new entries there are to a training entry, in the clusters that the new ones fall in.
	ratio, entries := u.unplaced*u.unplaced/(t.total+1), u.unplaced
	for k, own := range u.entries {
		ratio, entries = ratio+own*own/(t.entries[k]+1), entries+own
	}
	ratio /= entries
	expected := make([]float64, t.features)
	for n, k := range t.Cluster {
		expected[t.Feature[n]] += float64(t.Rows[n]) * u.entries[k] / t.entries[k]
	}

	var surges []Surge
	// All users of an old term may be unusual, so a surge must also exceed what all the rows would give.
	least := max(leastRatio, w.rows/u.rows)
	consider := func(j int, known bool, now, usual float64) {
		if now > least*usual && now >= leastShare*w.rows {
			surges = append(surges, Surge{j, known, excess(now, usual/ratio, ratio)})
		}
	}
	for j, count := range u.known {
		consider(j, true, float64(count), expected[j])
	}
	for j, count := range u.unknown {
		consider(j, false, float64(count), u.hidden*ratio)
	}
	slices.SortStableFunc(surges, func(a, b Surge) int { return cmp.Compare(b.excess, a.excess) })
	surges = surges[:min(len(surges), telling)]
	var total float64
	for _, s := range surges {
		total += min(s.excess, 2*leastExcess)
	}
	if total < telling*leastExcess {
		return nil
	}
	return surges
}
