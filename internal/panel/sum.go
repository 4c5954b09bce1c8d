package panel

import (
	"sync"

	"jfa-pipe/internal/kernel"
)

// Sum adds up one vector from each panel: in float32 within a group, then in
// float64 in the groups' order, so that the total has the same bits whichever
// workers took part.
type Sum struct {
	open [][]float32 // each worker's part for the group that it is in

	mu      sync.Mutex
	total   []float64
	panels  int
	next    int
	waiting map[int][]float32
	free    [][]float32
}

// NewSum returns a sum of vectors of the given size.
func NewSum(threads, size int) *Sum {
	return &Sum{open: make([][]float32, threads), total: make([]float64, size), waiting: map[int][]float32{}}
}

// Reset starts a new total over the panels of rows rows.
func (s *Sum) Reset(rows int) {
	clear(s.total)
	clear(s.waiting)
	clear(s.open)
	s.panels, s.next = Count(rows), 0
}

// Part returns the vector to which a worker adds its panel's share.
func (s *Sum) Part(worker int) []float32 {
	if s.open[worker] == nil {
		s.open[worker] = s.take()
	}
	return s.open[worker]
}

// Done must follow each panel, after its share went into Part.
func (s *Sum) Done(worker, p int) {
	if p%PerGroup != PerGroup-1 && p != s.panels-1 {
		return
	}
	part := s.Part(worker)
	s.open[worker] = nil

	s.mu.Lock()
	defer s.mu.Unlock()
	s.waiting[p/PerGroup] = part
	for part, ok := s.waiting[s.next]; ok; part, ok = s.waiting[s.next] {
		for i, v := range part[:len(s.total)] {
			s.total[i] += float64(v)
		}
		delete(s.waiting, s.next)
		s.free = append(s.free, part)
		s.next++
	}
}

// Total is valid from the last Done until the next Reset.
func (s *Sum) Total() []float64 { return s.total }

func (s *Sum) take() []float32 {
	s.mu.Lock()
	var part []float32
	if last := len(s.free) - 1; last >= 0 {
		part, s.free = s.free[last], s.free[:last]
	}
	s.mu.Unlock()
	if part == nil {
		return kernel.Alloc(len(s.total))
	}
	clear(part)
	return part
}

// LaneSum adds up a lane in float64.
func LaneSum(lane *kernel.Lane) float64 {
	var a, b float64
	for l := 0; l < kernel.Lanes; l += 2 {
		a += float64(lane[l])
		b += float64(lane[l+1])
	}
	return a + b
}
