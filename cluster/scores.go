package cluster

import (
	"math"

	"jfa-pipe/internal/hungarian"
)

// Accuracy is the share of samples whose cluster matches their class, under the
// best one-to-one matching of clusters to classes. A sample with a negative
// label is in no cluster, and counts as wrong.
//
// All three scores leave out samples whose truth is negative, give 0 if none is
// left, and panic if the slices differ in length.
func Accuracy(truth, labels []int32) float64 {
	t := tabulate(truth, labels)
	if t.total == 0 {
		return 0
	}
	rows, cols := len(t.classes), len(t.clusters)
	flip := rows > cols
	if flip {
		rows, cols = cols, rows
	}
	// Rows are sparse, and the matching reads one at a time.
	byRow := make([][]cell, rows)
	for _, c := range t.cells {
		if c.cluster == t.unassigned {
			continue
		}
		if flip {
			c.class, c.cluster = c.cluster, c.class
		}
		byRow[c.class] = append(byRow[c.class], c)
	}
	loaded, counts := -1, make([]float64, cols)
	count := func(row, col int) float64 {
		if row != loaded {
			clear(counts)
			for _, c := range byRow[row] {
				counts[c.cluster] = c.count
			}
			loaded = row
		}
		return counts[col]
	}
	var right float64
	for row, col := range hungarian.Solve(rows, cols, func(row, col int) float64 { return -count(row, col) }) {
		right += count(row, col)
	}
	return right / t.total
}

// NMI is the mutual information of classes and clusters over the mean of their
// entropies, as in scikit-learn. Samples with a negative label make one more group.
func NMI(truth, labels []int32) float64 {
	t := tabulate(truth, labels)
	if t.total == 0 {
		return 0
	}
	if len(t.classes) == 1 && len(t.clusters) == 1 {
		return 1
	}
	var mutual, entropies float64
	for _, c := range t.cells {
		mutual += c.count * math.Log(c.count*t.total/(t.classes[c.class]*t.clusters[c.cluster]))
	}
	for _, sizes := range [][]float64{t.classes, t.clusters} {
		for _, size := range sizes {
			entropies -= size * math.Log(size/t.total)
		}
	}
	return min(max(2*mutual/entropies, 0), 1)
}

// ARI is the adjusted Rand index: 1 for the same partition, about 0 by chance,
// below 0 for worse than chance. Samples with a negative label make one more group.
func ARI(truth, labels []int32) float64 {
	t := tabulate(truth, labels)
	if t.total == 0 {
		return 0
	}
	pairs := func(n float64) float64 { return n * (n - 1) / 2 }
	var both, sameClass, sameCluster float64
	for _, c := range t.cells {
		both += pairs(c.count)
	}
	for _, size := range t.classes {
		sameClass += pairs(size)
	}
	for _, size := range t.clusters {
		sameCluster += pairs(size)
	}
	if both == sameClass && both == sameCluster {
		return 1
	}
	chance := sameClass * sameCluster / pairs(t.total)
	return (both - chance) / ((sameClass+sameCluster)/2 - chance)
}

type cell struct {
	class, cluster int
	count          float64
}

// table is a sparse contingency table; classes and clusters are numbered as first seen.
type table struct {
	cells             []cell
	classes, clusters []float64 // sizes
	unassigned        int       // the cluster that stands for negative labels, or -1
	total             float64
}

func tabulate(truth, labels []int32) table {
	if len(truth) != len(labels) {
		panic("cluster: truth and labels differ in length")
	}
	t := table{unassigned: -1}
	classes, clusters, cells := map[int32]int{}, map[int32]int{}, map[[2]int]int{}
	for i, class := range truth {
		if class < 0 {
			continue
		}
		key := [2]int{tally(classes, &t.classes, class), tally(clusters, &t.clusters, max(labels[i], -1))}
		at, seen := cells[key]
		if !seen {
			at, cells[key] = len(t.cells), len(t.cells)
			t.cells = append(t.cells, cell{class: key[0], cluster: key[1]})
		}
		t.cells[at].count++
		t.total++
	}
	if at, ok := clusters[-1]; ok {
		t.unassigned = at
	}
	return t
}

func tally(numbers map[int32]int, sizes *[]float64, value int32) int {
	at, seen := numbers[value]
	if !seen {
		at, numbers[value] = len(*sizes), len(*sizes)
		*sizes = append(*sizes, 0)
	}
	(*sizes)[at]++
	return at
}
