package factor

import (
	"context"
	"math"
	"slices"
	"sync"

	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

// A row longer than this many units could overflow float32 when squared.
const longestRow = 0x1p40

// Labeller places new samples in a fitted model. A sample's result depends on
// that sample alone. A Labeller is safe for concurrent use.
type Labeller struct {
	form
	threads int
	factors []*mode // nil for the mode that is labelled
	placer  *placer
	numbers []int32
	work    sync.Pool // of *workspaces
}

// NewLabeller checks model and prepares it. A threads of 0 means all cores.
func NewLabeller(model *Model, threads int) (*Labeller, error) {
	if err := model.validate(); err != nil {
		return nil, err
	}
	l := &Labeller{form: model.form(), threads: threadsOrAll(max(threads, 0)), numbers: slices.Clone(model.numbers())}
	rank := model.Settings.Rank
	l.factors = make([]*mode, l.modes)
	var grams [][]float64
	for i, n := range l.others(l.clustered[0]) {
		l.factors[n] = fixedMode(model.Factors[i], l.gain(n), l.threads)
		grams = append(grams, l.factors[n].gram)
	}
	l.placer = l.newPlacer(newSystem(rank, grams...), model.prior(l.numbers), l.scaledWeights(model.Settings))
	l.work.New = func() any {
		work := newWorkspaces(l.threads, rank)
		return &work
	}
	return l, nil
}

// Label places the rows of x. Their values times unit must be on the scale of the
// data that was fitted: unit is 1, or Model.Unit for rows from sparse.Weights.Apply
// with that Unit.
func (l *Labeller) Label(ctx context.Context, x *sparse.CSR, unit float64) (*Assignment, error) {
	if l.modes != 2 {
		return nil, fault.Input("the model is of a tensor, and cannot label the rows of a matrix")
	}
	if !(unit > 0) || math.IsInf(unit, 1) {
		return nil, fault.Input("the unit is %v; it must be a positive number", unit)
	}
	if err := x.Validate(); err != nil {
		return nil, err
	}
	w := l.factors[1]
	if x.Cols > w.points.Rows {
		return nil, fault.Input("the rows have %d features, but the model has %d", x.Cols, w.points.Rows)
	}
	if unit != l.unit {
		x = x.Clone()
		if err := (&sparse.Weights{Unit: l.unit / unit}).Apply(x); err != nil {
			return nil, err
		}
	}
	stride := l.placer.stride
	placed, err := l.place(x.RowSquares(), 1, func(work workspaces, visit visitor) error {
		return parallel.Try(ctx, l.threads, panel.Count(x.Rows), func(worker, p int) error {
			lo, hi := p*kernel.Lanes, min((p+1)*kernel.Lanes, x.Rows)
			product := work.of(worker).flat
			kernel.SparseMul(product, stride, x.Offsets[lo:hi+1], x.Indices, x.Values, w.flat)
			clear(product[(hi-lo)*stride:])
			visit(worker, lo, product)
			return nil
		})
	})
	return placed.result(err)
}

// LabelTensor places the slices of x along the model's first clustered mode. The
// other two modes must be numbered as in the fit.
func (l *Labeller) LabelTensor(ctx context.Context, x *sparse.Tensor) (*Assignment, error) {
	if l.modes != 3 {
		return nil, fault.Input("the model is of a matrix, and cannot label the slices of a tensor")
	}
	tensor, err := mttkrp.New(x)
	if err != nil {
		return nil, err
	}
	for _, n := range l.others(l.clustered[0]) {
		if size := l.factors[n].points.Rows; x.Dims[n] > size {
			return nil, fault.Input("mode %d of the tensor has size %d, but the model's has %d", n, x.Dims[n], size)
		}
	}
	placed, err := l.placeAll(ctx, tensorData{tensor}, tensor.Unit()/l.unit)
	return placed.result(err)
}

func (l *Labeller) placeAll(ctx context.Context, x data, ratio float64) (*placement, error) {
	n := l.clustered[0]
	return l.place(x.rowSquares(n), ratio, func(_ workspaces, visit visitor) error {
		return x.products(ctx, l.threads, n, l.factors, visit)
	})
}

// placement is an Assignment with its terms of the cost, in the model's unit.
type placement struct {
	Assignment
	cost        Cost
	unexplained int // rows with nothing in common with the factors
}

func (p *placement) result(err error) (*Assignment, error) {
	if err != nil {
		return nil, err
	}
	return &p.Assignment, nil
}

// place solves every row whose product products hands out. ratio brings the rows to the model's unit.
func (l *Labeller) place(rowSquares []float32, ratio float64, products func(workspaces, visitor) error) (*placement, error) {
	for i, square := range rowSquares {
		if length := math.Sqrt(float64(square)) * ratio; length > longestRow || square > 0 && ratio < 1/longestRow {
			return nil, &sparse.RowError{Row: i, Reason: "its values are on a far different scale from those that the model was fitted to"}
		}
	}
	work := l.work.Get().(*workspaces)
	defer l.work.Put(work)
	rank := l.placer.rank
	placed := &placement{Assignment: newAssignment(len(rowSquares), rank)}
	parts := make([]placement, panel.Count(len(rowSquares)))
	own := make([]rows, l.threads)

	err := products(*work, func(worker, start int, product []float32) {
		w := work.of(worker)
		if own[worker].h == nil {
			own[worker] = newRows(rank)
		}
		w.rows = own[worker]
		kernel.ToPanel(w.product, product, w.stride, rank)
		if ratio != 1 {
			w.scale(w.product, panel.Filled(float32(ratio)))
		}
		squares := rowSquares[start:min(start+kernel.Lanes, len(rowSquares))]
		for lane := range w.labels {
			w.labels[lane] = -1
			if lane < len(squares) && squares[lane] > 0 {
				w.labels[lane] = 0
			}
		}
		l.placer.place(w)
		part := &parts[start/kernel.Lanes]
		part.cost, part.unexplained = l.store(&placed.Assignment, start, squares, w)
	})
	for _, part := range parts {
		placed.cost.Fit += part.cost.Fit
		placed.cost.Cluster += part.cost.Cluster
		placed.cost.Sphere += part.cost.Sphere
		placed.unexplained += part.unexplained
	}
	return placed, err
}

// store copies a solved panel into a, and returns its share of the cost.
func (l *Labeller) store(a *Assignment, start int, squares []float32, w *workspace) (cost Cost, unexplained int) {
	costs, gain := l.placer.costs(w), l.scaleGain()
	kernel.FromPanel(w.flat, w.stride, w.h, w.rank, nil)
	for lane, square := range squares {
		if w.labels[lane] < 0 {
			a.set(start+lane, -1, 0, 0)
			continue
		}
		copy(a.H.Row(start+lane), w.flat[lane*w.stride:])
		a.set(start+lane, l.numbers[w.labels[lane]], float64(w.d[lane])*gain, costs.cluster[lane])
		cost.Fit += float64(square) + costs.fit[lane]
		cost.Cluster += float64(l.placer.lambda) * float64(costs.cluster[lane])
		cost.Sphere += float64(l.placer.mu) * float64(costs.sphere[lane])
		if !l.volMin && costs.fit[lane] >= 0 {
			unexplained++
		}
	}
	return cost, unexplained
}
