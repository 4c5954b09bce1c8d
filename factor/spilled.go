package factor

import (
	"sync/atomic"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/spill"
)

// spilledRows is a Placement in a temporary file, a panel at a time.
type spilledRows struct {
	file     *spill.File
	labeller *Labeller
	err      atomic.Pointer[error]
}

func newSpilledRows(dir string, labeller *Labeller) (*spilledRows, error) {
	file, err := spill.Create(dir)
	if err != nil {
		return nil, err
	}
	return &spilledRows{file: file, labeller: labeller}, nil
}

// fields are the bytes of the panel of p that begins at row first.
func (s *spilledRows) fields(p *solver.Placement, first int) [][]byte {
	rank, end := s.labeller.rank, first+kernel.Lanes
	return [][]byte{
		spill.Bytes(p.H[first*rank : end*rank]), spill.Bytes(p.Scale[first:end]), spill.Bytes(p.Labels[first:end]), spill.Bytes(p.Distance[first:end]),
		spill.Bytes(p.RunnerUp[first:end]), spill.Bytes(p.Confidence[first:end]), spill.Bytes(p.Misfit[first:end]),
	}
}

func (s *spilledRows) rowBytes() int64 { return int64(4*s.labeller.rank + 28) }

func (s *spilledRows) keep(start int, rows *solver.Placement) {
	record := make([]byte, 0, kernel.Lanes*s.rowBytes())
	for _, field := range s.fields(rows, 0) {
		record = append(record, field...)
	}
	if _, err := s.file.WriteAt(record, int64(start)*s.rowBytes()); err != nil {
		s.err.Store(&err)
	}
}

func (s *spilledRows) failure() error {
	if err := s.err.Load(); err != nil {
		return *err
	}
	return nil
}

func (s *spilledRows) read(from, to int) (*Assignment, error) {
	first := from &^ (kernel.Lanes - 1)
	rows := (to - first + kernel.Lanes - 1) &^ (kernel.Lanes - 1)
	records, p := make([]byte, int64(rows)*s.rowBytes()), solver.NewPlacement(rows, s.labeller.rank)
	if _, err := s.file.ReadAt(records, int64(first)*s.rowBytes()); err != nil {
		return nil, err
	}
	for start := 0; start < rows; start += kernel.Lanes {
		for _, field := range s.fields(p, start) {
			records = records[copy(field, records):]
		}
	}
	return s.labeller.inModel(p).slice(from-first, to-first), nil
}

func (a *Assignment) slice(from, to int) *Assignment {
	return &Assignment{
		H:     Dense{Rows: to - from, Cols: a.H.Cols, Data: a.H.Data[from*a.H.Cols : to*a.H.Cols]},
		Scale: a.Scale[from:to], Labels: a.Labels[from:to], Distance: a.Distance[from:to],
		RunnerUp: a.RunnerUp[from:to], Confidence: a.Confidence[from:to], Misfit: a.Misfit[from:to],
	}
}

// Samples returns the samples from up to to, also if they went to Options.SpillDir. It may share r's storage.
func (r *Result) Samples(from, to int) (*Assignment, error) {
	if r.spilled != nil {
		return r.spilled.read(from, to)
	}
	return r.slice(from, to), nil
}

// Close releases the file in Options.SpillDir, if there is one.
func (r *Result) Close() error {
	if r == nil || r.spilled == nil {
		return nil
	}
	return r.spilled.file.Close()
}
