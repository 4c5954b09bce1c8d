package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"jfa-pipe/arrowio"
	"jfa-pipe/cluster"
)

// truth holds the true labels, which only ever score a finished fit.
type truth struct {
	classes []int32 // of each sample; -1 for a null
	names   []string
	numbers map[string]int32
	nulls   int
}

func (t *truth) add(column arrowio.Column) {
	if t.numbers == nil {
		t.numbers = map[string]int32{}
	}
	for i := range column.Len() {
		name := column.Text(i)
		// pandas marks a missing number with NaN.
		if column.IsNull(i) || name == "NaN" {
			t.classes = append(t.classes, -1)
			t.nulls++
			continue
		}
		class, known := t.numbers[name]
		if !known {
			class, name = int32(len(t.names)), strings.Clone(name)
			t.numbers[name], t.names = class, append(t.names, name)
		}
		t.classes = append(t.classes, class)
	}
}

// scores are nil when no sample has a true label.
func (t *truth) scores(labels []int32) (accuracy, nmi, ari *float64) {
	if len(t.names) == 0 {
		return nil, nil, nil
	}
	return new(cluster.Accuracy(t.classes, labels)), new(cluster.NMI(t.classes, labels)), new(cluster.ARI(t.classes, labels))
}

func (t *truth) warnings(column string) []string {
	if t.nulls == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the scores leave out %s whose %q is null", count(t.nulls, "sample"), column)}
}

// confusion counts the samples of each class in each cluster, without the zeros.
func (t *truth) confusion(labels []int32) []arrowio.Column {
	type cell struct{ class, cluster int32 }
	cells := map[cell]int64{}
	for i, class := range t.classes {
		if class >= 0 {
			cells[cell{class, labels[i]}]++
		}
	}
	var names []string
	var clusters []int32
	var counts []int64
	for _, c := range slices.SortedFunc(maps.Keys(cells), func(a, b cell) int {
		return cmp.Or(cmp.Compare(t.names[a.class], t.names[b.class]), cmp.Compare(a.cluster, b.cluster))
	}) {
		names, clusters, counts = append(names, t.names[c.class]), append(clusters, c.cluster), append(counts, cells[c])
	}
	return []arrowio.Column{arrowio.Strings("truth", names), arrowio.Numbers("cluster", clusters), arrowio.Numbers("count", counts)}
}
