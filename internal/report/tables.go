package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"jfa-pipe/arrowio"
	"jfa-pipe/cluster/graph"
	"jfa-pipe/pipeline"
)

// valuesPerRead bounds how much of a factor is in memory at once.
const valuesPerRead = 64 << 20

// eachFactorColumn visits f0, f1, ... of a table that has the given number of rows.
func eachFactorColumn(run *pipeline.Run, file string, rows int, visit func(f int, values []float32)) error {
	rank, group := run.Summary.Rank, max(1, valuesPerRead/max(rows, 1))
	for first := 0; first < rank; first += group {
		var names []string
		for f := first; f < min(rank, first+group); f++ {
			names = append(names, "f"+strconv.Itoa(f))
		}
		columns, err := run.Columns(file, names...)
		if err != nil {
			return err
		}
		for i, column := range columns {
			values, err := arrowio.Values[float32](column)
			if err != nil {
				return err
			}
			if len(values) != rows {
				return fmt.Errorf("%s has %d rows where %d are expected", file, len(values), rows)
			}
			visit(first+i, values)
		}
	}
	return nil
}

func (p *page) rowsOfH(rows []int) (graph.Points, error) {
	h := graph.NewPoints(len(rows), p.Run.Summary.Rank)
	return h, eachFactorColumn(p.Run, "H.parquet", len(p.rows.labels), func(f int, values []float32) {
		for i, row := range rows {
			h.Row(i)[f] = values[row]
		}
	})
}

// readNumbers reads columns of a small table whatever their numeric type.
// What is not a number becomes NaN.
func readNumbers(run *pipeline.Run, file string, names ...string) ([][]float64, error) {
	columns, err := run.Columns(file, names...)
	if err != nil {
		return nil, err
	}
	table := make([][]float64, len(columns))
	for i, column := range columns {
		for row := range column.Len() {
			value, err := strconv.ParseFloat(column.Text(row), 64)
			if err != nil {
				value = math.NaN()
			}
			table[i] = append(table[i], value)
		}
	}
	return table, nil
}

// leaders keeps the few rows with the highest scores, best first. Of equal
// scores, the one offered first wins.
type leaders struct {
	rows   []int
	scores []float32
}

func (l *leaders) offer(limit, row int, score float32) {
	at := len(l.rows)
	for at > 0 && score > l.scores[at-1] {
		at--
	}
	if at < limit {
		kept := min(len(l.rows)+1, limit)
		l.rows, l.scores = slices.Insert(l.rows, at, row)[:kept], slices.Insert(l.scores, at, score)[:kept]
	}
}
