package report

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"jfa-pipe/arrowio"
)

// maxConfusionSide bounds the rows and the columns; the rest are added up.
const maxConfusionSide = 50

// confusion counts rows by true label and cluster.
type confusion struct {
	Columns []string
	Rows    []confusionRow
}

type confusionRow struct {
	Truth string
	Cells []confusionCell
	Total int
	peak  int
}

type confusionCell struct {
	Count int
	Shade int // the cell's share of its row, in percent
}

func (p *page) addConfusion() error {
	if !p.Run.Has("confusion.parquet") {
		return nil
	}
	table, err := p.Run.Columns("confusion.parquet", "truth", "cluster", "count")
	if err != nil {
		return err
	}
	clusters, err := arrowio.Values[int32](table[1])
	if err != nil {
		return err
	}
	counts, err := arrowio.Values[int64](table[2])
	if err != nil {
		return err
	}
	truths := make([]string, len(counts))
	for i := range truths {
		truths[i] = cellText(table[0], i)
	}
	p.Confusion = newConfusion(truths, clusters, counts)

	commonest := map[int]int{}
	for i, k := range clusters {
		if best, seen := commonest[int(k)]; !seen || counts[i] > counts[best] {
			commonest[int(k)] = i
		}
	}
	for _, c := range p.Clusters {
		if i, ok := commonest[c.Number]; ok && c.Size > 0 {
			c.Truth, c.TruthShare = truths[i], percent(float64(counts[i])/float64(c.Size))
		}
	}
	return nil
}

func newConfusion(truths []string, clusters []int32, counts []int64) *confusion {
	shownTruths, moreTruths := heaviestKeys(truths, counts)
	shownClusters, moreClusters := heaviestKeys(clusters, counts)
	slices.SortFunc(shownClusters, func(a, b int32) int { return cmp.Compare(uint32(a), uint32(b)) }) // -1 last
	c := &confusion{}
	for _, k := range shownClusters {
		c.Columns = append(c.Columns, strconv.Itoa(int(k)))
	}
	if moreClusters > 0 {
		c.Columns = append(c.Columns, strconv.Itoa(moreClusters)+" more")
	}
	names := slices.Clone(shownTruths)
	if moreTruths > 0 {
		names = append(names, strconv.Itoa(moreTruths)+" more")
	}
	for _, name := range names {
		c.Rows = append(c.Rows, confusionRow{Truth: name, Cells: make([]confusionCell, len(c.Columns))})
	}
	for i, count := range counts {
		row := &c.Rows[indexOrEnd(shownTruths, truths[i])]
		row.Cells[indexOrEnd(shownClusters, clusters[i])].Count += int(count)
		row.Total += int(count)
	}
	for r := range c.Rows {
		row := &c.Rows[r]
		for k, cell := range row.Cells {
			row.Cells[k].Shade = 100 * cell.Count / max(row.Total, 1)
			if cell.Count > row.Cells[row.peak].Count {
				row.peak = k
			}
		}
	}
	// Ordering labels by their main cluster makes agreement a diagonal.
	slices.SortStableFunc(c.Rows[:len(shownTruths)], func(a, b confusionRow) int { return cmp.Compare(a.peak, b.peak) })
	return c
}

// heaviestKeys returns the keys with the largest total counts, and how many it left out.
func heaviestKeys[K cmp.Ordered](keys []K, counts []int64) (shown []K, more int) {
	totals := map[K]int64{}
	for i, key := range keys {
		totals[key] += counts[i]
	}
	sorted := slices.SortedFunc(maps.Keys(totals), func(a, b K) int {
		return cmp.Or(cmp.Compare(totals[b], totals[a]), cmp.Compare(a, b))
	})
	shown = sorted[:min(len(sorted), maxConfusionSide)]
	return shown, len(sorted) - len(shown)
}

func indexOrEnd[K comparable](keys []K, key K) int {
	if at := slices.Index(keys, key); at >= 0 {
		return at
	}
	return len(keys)
}
