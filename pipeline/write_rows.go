package pipeline

import (
	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
)

// A batch of the tables that follow the samples ends at about so many rows, or bytes of carried columns.
const writtenRows, writtenBytes = 8192, 4 * mebibyte

// batchedTable is a file of the run folder that need not be in memory all at once.
type batchedTable struct {
	file  string
	write func(*arrowio.ParquetWriter) error
}

// rowTables are the files with a row for each sample.
func (j *fitJob) rowTables() []batchedTable {
	numbers, all := j.run.numbers, &j.data.carried
	return []batchedTable{
		j.rowTable(hFile, 1, func(first int, id []arrowio.Column, a *factor.Assignment) []arrowio.Column {
			j.Observer.progress("writing", float64(first)/float64(all.rows), j.run.dir)
			return append(id, hColumns(a)...)
		}),
		j.rowTable(labelsFile, len(all.empty), func(first int, carried []arrowio.Column, a *factor.Assignment) []arrowio.Column {
			id, keep := carried[0], carried[1:]
			return append(labelColumns(id, a, numbers, keep), ratingColumns(a, j.novelties[first:][:id.Len()], numbers, keep)...)
		}),
	}
}

// rowTable gives columns the first width carried columns of each batch, and its placed samples.
func (j *fitJob) rowTable(file string, width int, columns func(first int, carried []arrowio.Column, a *factor.Assignment) []arrowio.Column) batchedTable {
	return batchedTable{file, func(w *arrowio.ParquetWriter) error {
		for first := 0; first < j.data.carried.rows; {
			carried, _, err := j.data.carried.from(first, writtenRows, width)
			if err != nil {
				return err
			}
			end := first + carried[0].Len()
			placed, err := j.result.Samples(first, end)
			if err != nil {
				return err
			}
			if err := w.Write(columns(first, carried, placed)...); err != nil {
				return err
			}
			first = end
		}
		return nil
	}}
}
