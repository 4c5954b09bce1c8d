package report

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"jfa-pipe/arrowio"
	"jfa-pipe/cluster/graph"
)

const (
	neighboursFile = "neighbours.parquet"
	neighbourCount = 10
	sampledRowsOfH = 6000
)

// neighbourhood is a sample of rows, each with its nearest others in the sample.
// It is all that the layout of the map sees.
type neighbourhood struct {
	rows    []int     // places in labels.parquet
	nearest [][]int32 // places in rows
}

// readNeighbours returns the neighbours that the fit found in the input data.
func (p *page) readNeighbours() (n neighbourhood, err error) {
	names := []string{"row"}
	for i := range neighbourCount {
		names = append(names, "n"+strconv.Itoa(i))
	}
	columns, err := p.Run.Columns(neighboursFile, names...)
	if err != nil {
		return n, err
	}
	rows, err := arrowio.Values[int64](columns[0])
	if err != nil {
		return n, err
	}
	for _, row := range rows {
		if row < 0 || row >= int64(len(p.rows.labels)) {
			return n, fmt.Errorf("%s names row %d, which labels.parquet lacks", neighboursFile, row)
		}
		n.rows = append(n.rows, int(row))
	}
	n.nearest = make([][]int32, len(rows))
	for _, column := range columns[1:] {
		others, err := arrowio.Values[int32](column)
		if err != nil {
			return n, err
		}
		for i, other := range others {
			if int(other) >= len(rows) {
				return n, fmt.Errorf("%s names neighbour %d among %d rows", neighboursFile, other, len(rows))
			}
			if other >= 0 {
				n.nearest[i] = append(n.nearest[i], other)
			}
		}
	}
	return n, nil
}

// neighboursInH is a fair picture of the data only if no cluster term has pulled H.
func (p *page) neighboursInH(ctx context.Context) (n neighbourhood, err error) {
	random, left := rand.New(rand.NewPCG(1, 1)), len(p.rows.labels)-p.Unlabelled
	for row, label := range p.rows.labels {
		if label < 0 || left == 0 {
			continue
		}
		if random.IntN(left) < sampledRowsOfH-len(n.rows) {
			n.rows = append(n.rows, row)
		}
		left--
	}
	n.nearest = make([][]int32, len(n.rows))
	if len(n.rows) < 2 {
		return n, nil
	}
	h, err := p.rowsOfH(n.rows)
	if err != nil {
		return n, err
	}
	scaleToOne(h.Data)
	found, err := h.Space().Nearest(ctx, 1, min(neighbourCount, (h.Rows+7)/8))
	for i, list := range found {
		for _, other := range list {
			n.nearest[i] = append(n.nearest[i], other.Index)
		}
	}
	return n, err
}

// linked returns the neighbours as a symmetric graph.
func linked(nearest [][]int32) *graph.Graph {
	const absent = -1
	lists := make(graph.Neighbours, len(nearest))
	for i, others := range nearest {
		lists[i] = slices.Repeat([]graph.Neighbour{{Distance: absent}}, neighbourCount)
		for place, other := range others {
			lists[i][place] = graph.Neighbour{Index: other}
		}
	}
	return lists.Link(func(weights []float32, list []graph.Neighbour) {
		for place, other := range list {
			if other.Distance != absent {
				weights[place] = 1
			}
		}
	})
}
