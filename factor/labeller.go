package factor

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/factor/internal/mttkrp"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// A row longer than this many units could overflow float32 when squared.
const longestRow = 0x1p40

// Labeller places new samples in a fitted model. A sample's result depends on
// that sample alone. A Labeller is safe for concurrent use.
type Labeller struct {
	form    form
	solver  *solver.Labeller
	sizes   []int // of each mode but the one that is labelled
	rank    int
	numbers []int32
}

// NewLabeller checks model and prepares it. A threads of 0 means all cores.
func NewLabeller(model *Model, threads int) (*Labeller, error) {
	if err := model.validate(); err != nil {
		return nil, err
	}
	f := model.form()
	l := &Labeller{form: f, sizes: make([]int, f.Ways), rank: model.Settings.Rank, numbers: slices.Clone(model.numbers())}
	var factors []solver.Fixed
	for i, n := range f.Others(f.Clustered[0]) {
		l.sizes[n] = model.Factors[i].Rows
		factors = append(factors, solver.Fixed{Rows: l.sizes[n], Flat: model.Factors[i].padded(f.gain(n))})
	}
	l.solver = solver.NewLabeller(f.Form, factors, model.prior(l.numbers), f.scaledWeights(model.Settings), threadsOrAll(max(threads, 0)))
	return l, nil
}

// Label places the rows of x. Their values times unit must be on the scale of the
// data that was fitted: unit is 1, or Model.Unit for rows from sparse.Weights.Apply
// with that Unit.
func (l *Labeller) Label(ctx context.Context, x *sparse.CSR, unit float64) (*Assignment, error) {
	if l.form.Ways != 2 {
		return nil, fault.Input("the model is of a tensor, and cannot label the rows of a matrix")
	}
	if !(unit > 0) || math.IsInf(unit, 1) {
		return nil, fault.Input("the unit is %v; it must be a positive number", unit)
	}
	if err := l.checkRows(x); err != nil {
		return nil, err
	}
	if unit != l.form.unit {
		x = x.Clone()
		if err := (&sparse.Weights{Unit: l.form.unit / unit}).Apply(x); err != nil {
			return nil, err
		}
	}
	squares := x.RowSquares()
	if err := checkLengths(squares, 1); err != nil {
		return nil, err
	}
	placed, err := l.solver.PlaceRows(ctx, x, squares)
	if err != nil {
		return nil, err
	}
	return &l.inModel(placed).Assignment, nil
}

func (l *Labeller) checkRows(x *sparse.CSR) error {
	if err := x.Validate(); err != nil {
		return err
	}
	if x.Cols > l.sizes[1] {
		return fault.Input("the rows have %d features, but the model has %d", x.Cols, l.sizes[1])
	}
	return nil
}

// LabelTensor places the slices of x along the model's first clustered mode. The
// other two modes must be numbered as in the fit.
func (l *Labeller) LabelTensor(ctx context.Context, x *sparse.Tensor) (*Assignment, error) {
	if l.form.Ways != 3 {
		return nil, fault.Input("the model is of a matrix, and cannot label the slices of a tensor")
	}
	tensor, err := mttkrp.New(x)
	if err != nil {
		return nil, err
	}
	for _, n := range l.form.Others(l.form.Clustered[0]) {
		if size := l.sizes[n]; x.Dims[n] > size {
			return nil, fault.Input("mode %d of the tensor has size %d, but the model's has %d", n, x.Dims[n], size)
		}
	}
	placed, err := l.placeAll(ctx, solver.Tensor{Tensor: tensor}, tensor.Unit()/l.form.unit, nil)
	if err != nil {
		return nil, err
	}
	return &placed.Assignment, nil
}

// placement is an Assignment with its terms of the cost, in the model's unit.
type placement struct {
	Assignment
	Cost        solver.Cost
	Unexplained int
}

// placeAll places the samples of x, which ratio brings to the model's unit. keep is as for solver.Labeller.Place.
func (l *Labeller) placeAll(ctx context.Context, x solver.Data, ratio float64, keep func(int, *solver.Placement)) (*placement, error) {
	if err := checkLengths(x.RowSquares(l.form.Clustered[0]), ratio); err != nil {
		return nil, err
	}
	placed, err := l.solver.Place(ctx, x, ratio, keep)
	if err != nil {
		return nil, err
	}
	return l.inModel(placed), nil
}

func checkLengths(rowSquares []float32, ratio float64) error {
	for i, square := range rowSquares {
		if length := math.Sqrt(float64(square)) * ratio; length > longestRow || square > 0 && ratio < 1/longestRow {
			return &sparse.RowError{Row: i, Reason: "its values are on a far different scale from those that the model was fitted to"}
		}
	}
	return nil
}

// inModel gives p the model's cluster numbers and the data's unit.
func (l *Labeller) inModel(p *solver.Placement) *placement {
	a := Assignment{H: Dense{Rows: len(p.Labels), Cols: l.rank, Data: p.H}, Scale: p.Scale, Labels: p.Labels, Distance: p.Distance}
	a.RunnerUp, a.Confidence, a.Misfit = p.RunnerUp, p.Confidence, p.Misfit
	a.relabel(l.numbers)
	floats.Scale(l.form.scaleGain(), a.Scale)
	return &placement{a, p.Cost, p.Unexplained}
}
