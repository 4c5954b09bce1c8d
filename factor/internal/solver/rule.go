package solver

import (
	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
)

// rule is one factor's constraints and penalties, bound to a system. It works on
// a panel of 64 rows, none of which depends on another.
type rule interface {
	// step lowers each row's cost, which includes lambda·‖h − w.target‖².
	step(w *workspace, lambda float32, sweeps int)
}

// clusteredRule is the rule of a factor whose rows can be placed from scratch.
type clusteredRule interface {
	rule
	// guess sets the rows from their products alone, for step to improve.
	guess(w *workspace)
}

// rows is a panel of a factor: row l stands for d[l]·h[:][l] and is in cluster labels[l].
type rows struct {
	h      []float32
	d      *kernel.Lane // all ones unless the rows are held to the unit sphere
	labels *prior.Labels
	// anchored marks the rows that keep their labels, and is nil if none does.
	anchored *[kernel.Lanes]bool
}

func newRows(rank int) rows {
	return rows{h: kernel.Alloc(rank * kernel.Lanes), d: panel.Filled(1), labels: new(prior.Labels)}
}

func (r rows) copyFrom(src rows) {
	copy(r.h, src.h)
	*r.d, *r.labels = *src.d, *src.labels
}

// take copies the lanes of src in which chosen is 1; the others must be 0.
func (r rows) take(src rows, chosen *kernel.Lane) {
	var others kernel.Lane
	for l, c := range chosen {
		others[l] = 1 - c
		if c == 1 {
			r.d[l], r.labels[l] = src.d[l], src.labels[l]
		}
	}
	kernel.LaneCombine(r.h, r.h, &others, src.h, chosen, len(r.h)/kernel.Lanes)
}

// workspace is one worker's memory, and the rows that it is working on.
type workspace struct {
	rows
	rank, stride int
	product      []float32 // the data times the other factors
	target       []float32
	rhs, temp    []float32
	flat, flat2  []float32 // 64 row-major rows each
	spare        rows
	nonzeros     nonzeros
	prior        prior.Scratch
}

// workspaces makes each worker's memory when it first needs it.
type workspaces struct {
	rank int
	all  []*workspace
}

func newWorkspaces(threads, rank int) workspaces {
	return workspaces{rank: rank, all: make([]*workspace, threads)}
}

func (ws workspaces) of(worker int) *workspace {
	if ws.all[worker] == nil {
		rank, stride := ws.rank, kernel.Pad(ws.rank)
		newPanel := func() []float32 { return kernel.Alloc(rank * kernel.Lanes) }
		ws.all[worker] = &workspace{
			rank: rank, stride: stride,
			product: newPanel(), target: newPanel(), rhs: newPanel(), temp: newPanel(),
			flat: kernel.Alloc(kernel.Lanes * stride), flat2: kernel.Alloc(kernel.Lanes * stride),
			spare: newRows(rank),
		}
	}
	return ws.all[worker]
}

func (w *workspace) dot(x, y []float32) (sums kernel.Lane) {
	kernel.LaneDot(&sums, x, y, w.rank)
	return sums
}

func (w *workspace) combine(dst, x []float32, sx *kernel.Lane, y []float32, sy *kernel.Lane) {
	kernel.LaneCombine(dst, x, sx, y, sy, w.rank)
}

func (w *workspace) scale(h []float32, by *kernel.Lane) { w.combine(h, h, by, h, panel.Zeros) }

// pulled returns the right-hand side with the pull to the targets added.
func (w *workspace) pulled(lambda float32) []float32 {
	if lambda == 0 {
		return w.product
	}
	w.combine(w.rhs, w.product, panel.Ones, w.target, panel.Filled(lambda))
	return w.rhs
}

// clearUnlabelled zeroes the rows that are in no cluster.
func (w *workspace) clearUnlabelled() {
	keep, found := *panel.Ones, false
	for l, label := range w.labels {
		if label < 0 {
			keep[l], found = 0, true
		}
	}
	if found {
		w.scale(w.h, &keep)
	}
}

// clip lowers the entries of a panel by amount, but not below zero. It takes a trifle more,
// so that entries which fade by a factor at each step never reach the slow denormals.
func clip(h []float32, amount float32) {
	lower := panel.Filled(-amount - 1e-15)
	for ; len(h) > 0; h = h[kernel.Lanes:] {
		kernel.LaneCombine(h, h, panel.Ones, lower[:], panel.Ones, 1)
		kernel.LaneMax((*kernel.Lane)(h), (*kernel.Lane)(h), panel.Zeros)
	}
}
