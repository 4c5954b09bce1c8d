package panel

import (
	"sync"

	"jfa-pipe/internal/kernel"
)

// foldGroups groups are added in float32 before their sum joins the float64 total.
const foldGroups = 16

// Sum adds up one vector from each panel: within a group, then in the groups'
// order, so that the total has the same bits whichever workers took part.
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
	for groups := (s.panels + PerGroup - 1) / PerGroup; s.waiting[s.next] != nil; {
		if s.next++; s.next%foldGroups == 0 || s.next == groups {
			s.fold((s.next-1)/foldGroups*foldGroups, s.next)
		}
	}
}

// fold adds the groups from first to end to the total.
func (s *Sum) fold(first, end int) {
	sum := s.waiting[first]
	for group := first; group < end; group++ {
		part := s.waiting[group]
		if group > first {
			kernel.LaneCombine(sum, sum, Ones, part, Ones, len(sum)/kernel.Lanes)
		}
		delete(s.waiting, group)
		s.free = append(s.free, part)
	}
	for i, v := range sum[:len(s.total)] {
		s.total[i] += float64(v)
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
		return kernel.Alloc(Count(len(s.total)) * kernel.Lanes)
	}
	clear(part)
	return part
}

// LaneSum adds up a lane: in fours, and then in float64.
func LaneSum(lane *kernel.Lane) (sum float64) {
	for l := 0; l < kernel.Lanes; l += 4 {
		sum += float64((lane[l] + lane[l+1]) + (lane[l+2] + lane[l+3]))
	}
	return sum
}
