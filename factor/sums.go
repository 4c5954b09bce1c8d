package factor

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// Sums are all that one iteration needs of some rows, once they are placed in a model of a matrix.
// They add up across batches and machines, and their size follows the model's. Treat the fields as opaque.
type Sums struct {
	// Terms are indexed by the constants below.
	Terms [termCount]float64
	// Product is XᵀDH, and Gram that of DH.
	Product, Gram []float64
	// For each cluster: its members, the sum of their rows of H, and for subspaces that of their outer products.
	Members, Points, Outer []float64
}

const (
	fitTerm = iota
	clusterTerm
	sphereTerm
	squaresTerm   // ‖X‖²
	explainedTerm // Σ ‖x‖·‖d·Wh‖
	termCount
)

// Add takes in the sums of other rows in the same model. The zero value is that of no rows.
func (s *Sums) Add(other *Sums) error {
	mine, theirs := s.arrays(), other.arrays()
	for n, values := range theirs {
		switch {
		case len(*mine[n]) == 0:
			*mine[n] = slices.Clone(*values)
		case len(*values) == len(*mine[n]):
			floats.Add(*mine[n], *values)
		case len(*values) > 0:
			return fault.Input("the sums are of different models")
		}
	}
	floats.Add(s.Terms[:], other.Terms[:])
	return nil
}

func (s *Sums) arrays() []*[]float64 {
	return []*[]float64{&s.Product, &s.Gram, &s.Members, &s.Points, &s.Outer}
}

// Summer places rows in a model, and adds up what they say of it. It keeps nothing of a row.
type Summer struct {
	Sums
	labeller *Labeller
	// evenScales has every row weigh in W by its length alone, as under FixedScales.
	evenScales bool
	scaled     []float32
	scatter    scatter
}

// NewSummer checks model and prepares it. A threads of 0 means all cores.
func NewSummer(model *Model, threads int) (*Summer, error) {
	labeller, err := NewLabeller(model, threads)
	if err != nil {
		return nil, err
	}
	if model.Settings.Method.Tensor() {
		return nil, fault.Input("the model is of a tensor, whose rows cannot be summed apart")
	}
	rank, k := model.Settings.Rank, model.Settings.Clusters
	return &Summer{labeller: labeller, evenScales: slices.Contains(model.Settings.Constraints, FixedScales), Sums: Sums{
		Product: make([]float64, model.Factors[0].Rows*rank), Gram: make([]float64, rank*rank),
		Members: make([]float64, k), Points: make([]float64, k*rank), Outer: make([]float64, len(model.Bases)*rank*rank),
	}}, nil
}

// AddRows takes rows from sparse.Weights.Apply with the model's Unit, and returns their clusters.
func (s *Summer) AddRows(ctx context.Context, x *sparse.CSR) ([]int32, error) {
	l, squares := s.labeller, x.RowSquares()
	if err := l.checkRows(x); err != nil {
		return nil, err
	}
	if err := checkLengths(squares, 1); err != nil {
		return nil, err
	}
	return s.add(ctx, x, squares)
}

// add passes over the rows whose squared length is given as 0.
func (s *Summer) add(ctx context.Context, x *sparse.CSR, squares []float32) ([]int32, error) {
	l := s.labeller
	placed, err := l.solver.PlaceRows(ctx, x, squares)
	if err != nil {
		return nil, err
	}
	s.Terms[fitTerm] += placed.Cost.Fit
	s.Terms[clusterTerm] += placed.Cost.Cluster
	s.Terms[sphereTerm] += placed.Cost.Sphere
	(&Assignment{Labels: placed.Labels}).relabel(l.numbers)
	s.addMembers(placed)
	scaled := s.scaledRows(placed, squares)
	if l.form.VolMin { // Its rows of H are all much alike, so W would magnify float32's rounding.
		s.addExactly(x, scaled)
	} else {
		s.addGram(scaled, x.Rows)
		s.scatter.add(s.Product, l.rank, x, scaled)
	}
	return placed.Labels, nil
}

func (s *Summer) addMembers(placed *solver.Placement) {
	rank := s.labeller.rank
	h := make([]float64, rank)
	for i, k := range placed.Labels {
		if k < 0 {
			continue
		}
		for f, v := range placed.H[i*rank:][:rank] {
			h[f] = float64(v)
		}
		s.Members[k]++
		floats.Add(s.Points[int(k)*rank:][:rank], h)
		if len(s.Outer) > 0 {
			addOuter(s.Outer[int(k)*rank*rank:], h)
		}
	}
}

// scaledRows returns DH, with rows kernel.Pad(rank) apart, and adds the terms that set D.
func (s *Summer) scaledRows(placed *solver.Placement, squares []float32) []float32 {
	rank, stride := s.labeller.rank, kernel.Pad(s.labeller.rank)
	scaled := kernel.Grow(&s.scaled, len(squares)*stride)
	var fittedSquares []float32
	if s.evenScales {
		fittedSquares = s.labeller.solver.FittedSquares(placed.H)
	}
	for i, square := range squares {
		d := placed.Scale[i]
		s.Terms[squaresTerm] += float64(square)
		if s.evenScales {
			length, fitted := math.Sqrt(float64(square)), math.Sqrt(float64(max(fittedSquares[i], 0)))
			s.Terms[explainedTerm] += length * d * fitted
			if d = 0; fitted > 0 {
				d = length / fitted
			}
		}
		for f, v := range placed.H[i*rank:][:rank] {
			scaled[i*stride+f] = float32(d) * v
		}
	}
	return scaled
}

func (s *Summer) addExactly(x *sparse.CSR, scaled []float32) {
	rank := s.labeller.rank
	h := make([]float64, rank)
	for i := range x.Rows {
		for f, v := range scaled[i*kernel.Pad(rank):][:rank] {
			h[f] = float64(v)
		}
		indices, values := x.Row(i)
		for e, j := range indices {
			floats.AddScaled(s.Product[int(j)*rank:][:rank], float64(values[e]), h)
		}
		addOuter(s.Gram, h)
	}
}

func (s *Summer) addGram(scaled []float32, rows int) {
	const run = 256 // rows summed in float32 at a time
	rank, stride := s.labeller.rank, kernel.Pad(s.labeller.rank)
	gram := kernel.Alloc(rank * stride)
	for first := 0; first < rows; first += run {
		kernel.Gram(gram, scaled[first*stride:], stride, rank, min(run, rows-first))
		for f := range rank {
			for g, v := range gram[f*stride:][:rank] {
				s.Gram[f*rank+g] += float64(v)
			}
		}
	}
}

func addOuter(dst, row []float64) {
	for f, v := range row {
		if v != 0 {
			floats.AddScaled(dst[f*len(row):][:len(row)], v, row)
		}
	}
}

// Iteration is what the sums of all rows say of a model.
type Iteration struct {
	// Cost and RelativeError are those of the model that was summed.
	Cost          Cost
	RelativeError float64
	// Next has its W and its clusters fitted to the rows as they were placed.
	Next *Model
}

// Iterate takes the sums of all rows in m. It does not change m.
func (m *Model) Iterate(ctx context.Context, s *Sums, threads int) (*Iteration, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	rank, clusters, w := m.Settings.Rank, m.Settings.Clusters, m.Factors[0]
	if len(s.Product) != len(w.Data) || len(s.Gram) != rank*rank || len(s.Members) != clusters || len(s.Points) != clusters*rank ||
		len(s.Outer) != len(m.Bases)*rank*rank || m.Settings.Method.Tensor() || !(s.Terms[squaresTerm] > 0) {
		return nil, fault.Input("the sums are of no rows, or of another model")
	}
	p := &problem{form: m.form(), settings: m.Settings}
	product, gram := slices.Clone(s.Product), slices.Clone(s.Gram)
	if p.objective().FixedScales {
		share := s.Terms[explainedTerm] / s.Terms[squaresTerm]
		floats.Scale(share, product)
		floats.Scale(share*share, gram)
	}
	basis := solver.NewBasis(p.Form, p.objective(), solver.Fixed{Rows: w.Rows, Flat: w.padded(p.gain(1))}, rank, product, gram, threadsOrAll(max(threads, 0)))
	cost := basis.Cost()
	cost.Fit, cost.Cluster, cost.Sphere = max(s.Terms[fitTerm], 0), s.Terms[clusterTerm], s.Terms[sphereTerm]
	flat, err := basis.Update(ctx)
	if err != nil {
		return nil, err
	}

	fitted := m.prior(inOrder(clusters))
	next := &Model{Settings: m.Settings, Unit: m.Unit, Order: m.Order, Factors: []Dense{unpadded(flat, w.Rows, rank, p.gain(1))}}
	for k, size := range s.Members {
		var outer []float64
		if len(m.Bases) > 0 {
			outer = s.Outer[k*rank*rank:][:rank*rank]
		}
		if prior.FitMoments(fitted, k, size, s.Points[k*rank:][:rank], outer); outer != nil {
			next.Bases = append(next.Bases, Dense{Rows: m.Bases[k].Rows, Cols: rank, Data: slices.Clone(fitted.Basis(k))})
		}
	}
	next.Centres = centresOf(fitted)
	return &Iteration{p.unscaled(cost), math.Sqrt(cost.Fit / s.Terms[squaresTerm]), next}, nil
}
