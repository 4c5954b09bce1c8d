package novelty

import "math"

// unusual is the novelty above which a row is searched for signs of a new group. Most of such a group lies there.
const unusual = 0.5

// Watch tallies a stream of rows, in bounded memory, for three tests of drift: HeavyTail, Surges and Crowded.
// Each allows for the mix of clusters, since more of a known topic is no drift, and
// for chance in the training rows as well as in the new ones.
type Watch struct {
	scale       *Scale
	rows, novel float64
	members     []float64 // of each cluster
	// Sparse rows have the first, and others the second.
	uses  *uses
	crowd *crowd
}

// Watch starts a tally. leastRows is as in Pruning.
func (s *Scale) Watch(leastRows int) *Watch {
	w := &Watch{scale: s, members: make([]float64, len(s.usual))}
	if s.terms != nil {
		w.uses = &uses{hidden: float64(max(leastRows-1, 0)), known: make([]int64, s.terms.features), entries: make([]float64, len(s.usual))}
	} else {
		w.crowd = &crowd{stride: 1}
	}
	return w
}

// Add counts rows that have been rated.
func (w *Watch) Add(rows Rows, novelty []float32) {
	w.rows += float64(len(novelty))
	for i, k := range rows.Labels {
		if novelty[i] > Novel {
			w.novel++
		}
		if k < 0 {
			if w.uses != nil && len(rows.Unknown[i]) > 0 { // Short text on a new topic may have no known word.
				w.uses.add(rows, i)
			}
			continue
		}
		switch w.members[k]++; {
		case novelty[i] <= unusual:
		case w.uses != nil:
			w.uses.add(rows, i)
		default:
			w.crowd.add(point{k, novelty[i], rows.H.Row(i)})
		}
	}
}

// NovelShare is the share of the rows that are novel.
func (w *Watch) NovelShare() float64 { return w.novel / max(w.rows, 1) }

// HeavyTail reports whether more rows are novel than chance explains, and what share was expected.
func (w *Watch) HeavyTail() (heavy bool, expectedShare float64) {
	const leastDeviations, leastShare, leastRatio, leastRows = 4, 0.015, 2, 4
	s := w.scale
	rates, known := s.ordinary.byCluster(len(w.members), func(i int) float64 {
		if s.ordinaryNovelty(i) > Novel {
			return 1
		}
		return 0
	})
	// A fresh row may also lie beyond all ordinary ones.
	usual := 1 - Novel + 1/float64(len(s.scores)+1)
	var expected, variance float64
	for k, members := range w.members {
		rate := min(max(rates[k], usual), 1)
		expected += members * rate
		variance += members * rate * (1 - rate) * (1 + members/known[k])
	}
	least := max(leastDeviations*math.Sqrt(variance), leastShare*w.rows, (leastRatio-1)*expected, leastRows)
	return w.novel-expected > least, expected / max(w.rows, 1)
}

// excess is the root of the G statistic of two counts, the first of which should be ratio times
// the second, or 0 if it is not larger than that. By chance it spreads as a standard deviation does.
func excess(now, before, ratio float64) float64 {
	if now <= ratio*before {
		return 0
	}
	g := now * math.Log(now/(now+before)*(1+ratio)/ratio)
	if before > 0 {
		g += before * math.Log(before/(now+before)*(1+ratio))
	}
	return math.Sqrt(max(2*g, 0))
}
