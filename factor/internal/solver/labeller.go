package solver

import (
	"context"
	"math"
	"sync"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

// Labeller places rows from scratch while the other factors and the clusters stay fixed.
// A row's result depends on that row alone. A Labeller is safe for concurrent use.
type Labeller struct {
	form         Form
	threads      int
	modes        []*Mode // nil for the mode that is labelled
	placer       *placer
	distinctness []float32 // of each cluster
	work         sync.Pool // of *workspaces
}

// Fixed is a stored factor. Flat has rows kernel.Pad(rank) apart, and is filled up to whole panels.
type Fixed struct {
	Rows int
	Flat []float32
}

// NewLabeller takes the factors of the modes other than H's, in order.
func NewLabeller(form Form, factors []Fixed, clusters prior.Prior, p Penalties, threads int) *Labeller {
	rank := len(clusters.Centre(0))
	l := &Labeller{form: form, threads: threads, modes: make([]*Mode, form.Ways)}
	var grams [][]float64
	for i, n := range form.Others(form.Clustered[0]) {
		l.modes[n] = fixedMode(factors[i], rank, threads)
		grams = append(grams, l.modes[n].gram)
	}
	l.placer = form.newPlacer(newSystem(rank, grams...), clusters, Objective{Penalties: p})
	l.distinctness = distinctness(form, l.placer.system, clusters)
	l.work.New = func() any { return new(newWorkspaces(threads, rank)) }
	return l
}

// fixedMode has a flat copy and a Gram matrix, and no panels.
func fixedMode(factor Fixed, rank, threads int) *Mode {
	stride := kernel.Pad(rank)
	m := &Mode{Points: &panel.Matrix{Rows: factor.Rows, Rank: rank}, flat: factor.Flat}
	sum := panel.NewSum(threads, rank*stride)
	sum.Reset(factor.Rows)
	m.Points.Each(threads, func(worker, p int) {
		kernel.AddUpperGram(sum.Part(worker), m.flat[p*kernel.Lanes*stride:], stride, rank, kernel.Lanes)
		sum.Done(worker, p)
	})
	m.gram = sum.Total()
	kernel.Mirror(m.gram, stride, rank)
	return m
}

// Placement is where rows went, and their terms of the cost. An empty row has the label -1, and zeros.
type Placement struct {
	H                  []float32 // row-major, with no padding
	Scale              []float64
	Labels             []int32
	Distance           []float32
	RunnerUp           []int32
	Confidence, Misfit []float32
	Cost               Cost
	Unexplained        int // rows with nothing in common with the factors
}

// NewPlacement has room for so many rows.
func NewPlacement(rows, rank int) *Placement {
	return &Placement{
		H: make([]float32, rows*rank), Scale: make([]float64, rows), Labels: make([]int32, rows), Distance: make([]float32, rows),
		RunnerUp: make([]int32, rows), Confidence: make([]float32, rows), Misfit: make([]float32, rows),
	}
}

// PlacementBytes is the size of a Placement.
func PlacementBytes(rows, rank int) int64 { return int64(rows) * int64(4*rank+29) }

// PlaceRows places the rows of x, whose squared lengths are given.
func (l *Labeller) PlaceRows(ctx context.Context, x *sparse.CSR, squares []float32) (*Placement, error) {
	stride := l.placer.stride
	return l.place(squares, 1, nil, func(work workspaces, visit visitor) error {
		return parallel.Try(ctx, l.threads, panel.Count(x.Rows), func(worker, p int) error {
			lo, hi := p*kernel.Lanes, min((p+1)*kernel.Lanes, x.Rows)
			product := work.of(worker).flat
			kernel.SparseMul(product, stride, x.Offsets[lo:hi+1], x.Indices, x.Values, l.modes[1].flat)
			clear(product[(hi-lo)*stride:])
			visit(worker, lo, product)
			return nil
		})
	})
}

// Place places the rows or slices of x, which ratio brings to the model's unit. If keep is not nil, it
// gets each panel's rows, in parallel, and the result has only the labels and the totals.
func (l *Labeller) Place(ctx context.Context, x Data, ratio float64, keep func(start int, rows *Placement)) (*Placement, error) {
	n := l.form.Clustered[0]
	return l.place(x.RowSquares(n), ratio, keep, func(_ workspaces, visit visitor) error {
		return x.products(ctx, l.threads, n, l.modes, visit)
	})
}

// place solves every row whose product products hands out.
func (l *Labeller) place(rowSquares []float32, ratio float64, keep func(int, *Placement), products func(workspaces, visitor) error) (*Placement, error) {
	work := l.work.Get().(*workspaces)
	defer l.work.Put(work)
	count, rank := len(rowSquares), l.placer.rank
	placed, panels := &Placement{}, make([]*Placement, l.threads)
	if keep == nil {
		placed = NewPlacement(count, rank)
	} else {
		placed.Labels = make([]int32, count)
	}
	costs, unexplained := make([]Cost, panel.Count(count)), make([]int, l.threads)
	own, unpulled := make([]rows, l.threads), make([][]float32, l.threads)

	err := products(*work, func(worker, start int, product []float32) {
		w := work.of(worker)
		if own[worker].h == nil {
			own[worker], unpulled[worker], panels[worker] = newRows(rank), kernel.Alloc(rank*kernel.Lanes), NewPlacement(kernel.Lanes, rank)
		}
		w.rows = own[worker]
		kernel.ToPanel(w.product, product, w.stride, rank)
		if ratio != 1 {
			w.scale(w.product, panel.Filled(float32(ratio)))
		}
		squares := rowSquares[start:min(start+kernel.Lanes, count)]
		for lane := range w.labels {
			w.labels[lane] = -1
			if lane < len(squares) && squares[lane] > 0 {
				w.labels[lane] = 0
			}
		}
		l.placer.place(w, unpulled[worker])
		var scaled kernel.Lane
		for lane, square := range squares {
			scaled[lane] = float32(float64(square) * ratio * ratio)
		}
		into, at := placed, start
		if keep != nil {
			into, at = panels[worker], 0
		}
		r, end := l.rate(w, unpulled[worker], scaled[:len(squares)]), at+len(squares)
		copy(into.RunnerUp[at:end], r.runnerUp[:])
		copy(into.Confidence[at:end], r.confidence[:])
		copy(into.Misfit[at:end], r.misfit[:])
		unexplained[worker] += l.store(into, &costs[start/kernel.Lanes], at, squares, w)
		if keep != nil {
			copy(placed.Labels[start:], into.Labels[:end])
			keep(start, into)
		}
	})
	if err != nil {
		return nil, err
	}
	for _, c := range costs {
		placed.Cost.Fit += c.Fit
		placed.Cost.Cluster += c.Cluster
		placed.Cost.Sphere += c.Sphere
	}
	for _, n := range unexplained {
		placed.Unexplained += n
	}
	return placed, nil
}

// store copies a solved panel into placed, and adds its share to cost.
func (l *Labeller) store(placed *Placement, cost *Cost, start int, squares []float32, w *workspace) (unexplained int) {
	costs := l.placer.costs(w)
	kernel.FromPanel(w.flat, w.stride, w.h, w.rank, nil)
	for lane, square := range squares {
		i := start + lane
		if placed.Labels[i] = w.labels[lane]; w.labels[lane] < 0 {
			clear(placed.H[i*w.rank:][:w.rank])
			placed.Scale[i], placed.Distance[i] = 0, 0
			continue
		}
		copy(placed.H[i*w.rank:][:w.rank], w.flat[lane*w.stride:])
		placed.Scale[i], placed.Distance[i] = float64(w.d[lane]), float32(math.Sqrt(float64(costs.cluster[lane])))
		cost.Fit += float64(square) + costs.fit[lane]
		cost.Cluster += float64(l.placer.lambda) * float64(costs.cluster[lane])
		cost.Sphere += float64(l.placer.mu) * float64(costs.sphere[lane])
		if !l.form.VolMin && costs.fit[lane] >= 0 {
			unexplained++
		}
	}
	return unexplained
}
