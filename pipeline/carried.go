package pipeline

import (
	"sort"

	"jfa-pipe/arrowio"
)

// carried is the id and the kept columns of all samples. What exceeds the budget goes to a temporary file.
type carried struct {
	// budget is in bytes, and 0 for none.
	budget, held int64
	dir          string
	shelf        *arrowio.Shelf

	rows int
	// empty has no rows, and the types that suit all runs.
	empty []arrowio.Column
	runs  []carriedRun
}

type carriedRun struct {
	end     int
	columns []func() (arrowio.Column, error)
}

// add takes the id, then the kept columns.
func (c *carried) add(columns []arrowio.Column) (err error) {
	if c.empty == nil {
		c.empty = make([]arrowio.Column, len(columns))
	}
	var bytes int64
	for n, column := range columns {
		if c.empty[n], err = c.empty[n].Append(column.Slice(0, 0)); err != nil {
			return err
		}
		bytes += column.Bytes()
	}
	if c.shelf == nil && c.budget > 0 && c.held+bytes > c.budget {
		if c.shelf, err = arrowio.NewShelf(c.dir); err != nil {
			return err
		}
	}
	run := carriedRun{end: c.rows + columns[0].Len()}
	for _, column := range columns {
		load := func() (arrowio.Column, error) { return column, nil }
		if c.shelf != nil {
			if load, err = c.shelf.Put(column); err != nil {
				return err
			}
		}
		run.columns = append(run.columns, load)
	}
	if c.shelf == nil {
		c.held += bytes
	}
	c.rows, c.runs = run.end, append(c.runs, run)
	return nil
}

// from returns the first width columns of whole runs, beginning with the run that holds row,
// until they have enough rows. first is the number of their first row.
func (c *carried) from(row, enough, width int) (columns []arrowio.Column, first int, err error) {
	n := sort.Search(len(c.runs), func(n int) bool { return c.runs[n].end > row })
	if n > 0 {
		first = c.runs[n-1].end
	}
	columns = append(columns, c.empty[:width]...)
	for bytes := int64(0); n < len(c.runs) && columns[0].Len() < enough && bytes < writtenBytes; n++ {
		for at, load := range c.runs[n].columns[:width] {
			more, err := load()
			if err == nil {
				columns[at], err = columns[at].Append(more)
			}
			if err != nil {
				return nil, 0, err
			}
			bytes += more.Bytes()
		}
	}
	return columns, first, nil
}

// id renders a row's id for a message.
func (c *carried) id(row int) string {
	columns, first, err := c.from(row, 1, 1)
	if err != nil {
		return "?" // Writing the labels will report it.
	}
	return columns[0].Text(row - first)
}

func (c *carried) close() {
	if c.shelf != nil {
		_ = c.shelf.Close() // Nothing more is read from it.
	}
}
