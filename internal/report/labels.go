package report

import (
	"fmt"
	"slices"

	"jfa-pipe/arrowio"
)

const maxKeptColumns = 6

// labelTable is the content of a labels file.
type labelTable struct {
	ids       arrowio.Column
	labels    []int32
	distances []float32
	kept      []arrowio.Column
	// These are nil where the run did not rate its rows.
	confidences, novelties []float32
	runnersUp              []int32
}

func (p *page) readLabels(file string, rated bool) (t labelTable, err error) {
	columns, err := p.Run.Columns(file)
	if err != nil {
		return t, err
	}
	// Columns go by their place, as a kept one may have taken a rating's name.
	const id, label, distance, firstKept, ratingColumns = 0, 1, 2, 3, 3
	endOfKept := len(columns)
	if rated {
		endOfKept -= ratingColumns
	}
	if endOfKept < firstKept {
		return t, fmt.Errorf("%s has only %d columns", file, len(columns))
	}
	t.ids, t.kept = columns[id], slices.Clone(columns[firstKept:min(endOfKept, firstKept+maxKeptColumns)])
	if t.labels, err = arrowio.Values[int32](columns[label]); err != nil {
		return t, err
	}
	if t.distances, err = arrowio.Values[float32](columns[distance]); err != nil || !rated {
		return t, err
	}
	if t.confidences, err = arrowio.Values[float32](columns[endOfKept]); err != nil {
		return t, err
	}
	if t.runnersUp, err = arrowio.Values[int32](columns[endOfKept+1]); err != nil {
		return t, err
	}
	t.novelties, err = arrowio.Values[float32](columns[endOfKept+2])
	return t, err
}

func (t labelTable) rated() bool { return t.confidences != nil }

// standing says how typical and how doubtful a member of its cluster a row is.
func (t labelTable) standing(row int) (typical, doubtful float32) {
	if !t.rated() {
		return -t.distances[row], t.distances[row]
	}
	const tieBreak = 1e-4
	confidence, novelty := t.confidences[row], t.novelties[row]
	return (confidence + tieBreak) * (1 - novelty), tieBreak*novelty - confidence
}

// clusters counts the rows of the numbered clusters and finds their extreme members.
func (t labelTable) clusters(numbers []int32, extremes int) (clusters []*cluster, unlabelled int) {
	numbered := make(map[int32]*cluster, len(numbers))
	for _, number := range numbers {
		numbered[number] = &cluster{Number: int(number)}
		clusters = append(clusters, numbered[number])
	}
	for row, label := range t.labels {
		c := numbered[label]
		if c == nil {
			unlabelled++
			continue
		}
		typical, doubtful := t.standing(row)
		c.Size++
		c.typical.offer(extremes, row, typical)
		c.doubtful.offer(2*extremes, row, doubtful) // some may be typical too
	}
	return clusters, unlabelled
}
