package factor

import (
	"context"
	"fmt"
	"math"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/internal/fault"
)

const (
	finalRepairs = 4
	// Below this share of ‖X‖², the fit term has lost too many digits to float32.
	nearExactFit = 1e-3
	// A point within this share of its squared length of a cluster lies in it.
	coincident = 1e-6
)

// finish places every row in the attempt's model, and completes the result from that.
func (p *problem) finish(ctx context.Context, a *attempt) error {
	r := a.result
	placed, err := p.placeWithRepairs(ctx, r.Model)
	if err != nil {
		return err
	}
	r.Assignment = placed.Assignment
	if err := p.checkDistinct(r); err != nil {
		return err
	}
	if p.options.Init == nil {
		r.renumber()
	}

	cost := a.costWith(placed)
	if cost.Fit < nearExactFit*p.squaredNorm {
		if cost.Fit, err = p.exactFit(ctx, r); err != nil {
			return err
		}
	}
	return p.conclude(r, cost, placed.Unexplained)
}

// costWith is the attempt's cost with its rows as placed.
func (a *attempt) costWith(placed *placement) solver.Cost {
	cost := a.rest
	cost.Fit = placed.Cost.Fit
	cost.Cluster += placed.Cost.Cluster
	cost.Sphere += placed.Cost.Sphere
	return cost
}

// conclude sets the result's cost and its warnings.
func (p *problem) conclude(r *Result, cost solver.Cost, unexplained int) error {
	r.Cost, r.RelativeError = p.unscaled(cost), math.Sqrt(cost.Fit/p.squaredNorm)
	if total := r.Cost.Total(); math.IsNaN(total) || math.IsInf(total, 0) {
		return solver.ErrNotFinite
	}

	if unexplained > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"%d of %d samples have nothing in common with the factors, so their clusters say little",
			unexplained, p.usable))
	}
	if slices.Contains(prior.Sizes(r.Labels, p.settings.Clusters), 0) {
		r.Warnings = append(r.Warnings, "a cluster is empty; a lower -k may suit the data")
	}
	return nil
}

// placeWithRepairs places every row, and moves any cluster that wins none onto a badly fitted row.
func (p *problem) placeWithRepairs(ctx context.Context, model *Model) (*placement, error) {
	for repairs := 0; ; repairs++ {
		labeller, err := NewLabeller(model, p.threads)
		if err != nil {
			return nil, err
		}
		placed, err := labeller.placeAll(ctx, p.watched(p.data, placing), 1, nil)
		if err != nil {
			return nil, err
		}
		if placed.Unexplained == p.usable {
			return nil, p.nothingExplained()
		}
		sizes := prior.Sizes(placed.Labels, p.settings.Clusters)
		if repairs == finalRepairs || !slices.Contains(sizes, 0) {
			return placed, nil
		}
		for k := range sizes {
			if sizes[k] > 0 {
				continue
			}
			worst := prior.Worst(placed.Distance, placed.Labels, sizes)
			if worst < 0 {
				return nil, p.tooFewClusters()
			}
			copy(model.Centres.Row(k), placed.H.Row(worst))
			sizes[placed.Labels[worst]]--
			for i := range placed.Distance { // its twins would only make the same cluster again
				if slices.Equal(placed.H.Row(i), placed.H.Row(worst)) {
					placed.Distance[i] = 0
				}
			}
		}
	}
}

func (p *problem) nothingExplained() error {
	remedy := "they are nonnegative, so use --method auto if the values are negative"
	switch {
	case p.options.L1 > 0:
		remedy = "lower --l1"
	case valueOr(p.options.Eta, 0) > 0:
		remedy = "lower --eta"
	}
	return fault.Input("the factors explain none of the data; %s", remedy)
}

func (p *problem) tooFewClusters() error {
	s, remedy := p.settings, "lower -k"
	if len(p.options.SubspaceDims) > 0 && p.options.Init == nil {
		remedy += " or --subspace-dim"
	}
	if valueOr(p.options.Beta, 0) > 0 {
		remedy += " or --beta"
	}
	if p.options.Rank > 0 && p.options.Init == nil && s.Rank < s.Clusters && s.Rank < rankLimit(s.Method, p.data.Sizes()) {
		remedy += ", or raise --rank"
	}
	if p.Spherical && s.Method == JNKM {
		remedy += "; if the samples differ only in size, which jnkm ignores, use --method auto"
	}
	return fault.Input("%w: at rank %d the samples form fewer than %d; %s", ErrTooFewClusters, s.Rank, s.Clusters, remedy)
}

// checkDistinct refuses a result in which one cluster lies wholly in another, as only rounding tells them apart.
func (p *problem) checkDistinct(r *Result) error {
	model := r.Model
	for a := range model.Centres.Rows {
		length := squaredLength(model.Centres.Row(a))
		for b := range model.Centres.Rows {
			if a == b || !model.holds(b, model.Centres.Row(a), length) {
				continue
			}
			// Members of a point cluster may be anywhere, so for them equal centres settle it.
			inside := true
			for i := 0; len(model.Bases) > 0 && inside && i < len(r.Labels); i++ {
				inside = int(r.Labels[i]) != a || model.holds(b, r.H.Row(i), squaredLength(r.H.Row(i)))
			}
			if inside {
				return p.tooFewClusters()
			}
		}
	}
	if slices.Contains(prior.Sizes(r.Labels, model.Centres.Rows), 0) && !hasDistinctRows(r, model.Centres.Rows) {
		return p.tooFewClusters()
	}
	return nil
}

func squaredLength(point []float32) (sum float64) {
	for _, v := range point {
		sum += float64(v) * float64(v)
	}
	return sum
}

// holds reports whether point, whose squared length is given, lies in cluster k, within rounding.
func (m *Model) holds(k int, point []float32, length float64) bool {
	centre := m.Centres.Row(k)
	distance, limit := 0.0, coincident*length
	for f, v := range point {
		offset := float64(v) - float64(centre[f])
		if distance += offset * offset; len(m.Bases) == 0 && distance > limit {
			return false
		}
	}
	for r := 0; len(m.Bases) > 0 && r < m.Bases[k].Rows; r++ {
		var along float64
		for f, u := range m.Bases[k].Row(r) {
			along += float64(u) * (float64(point[f]) - float64(centre[f]))
		}
		distance -= along * along
	}
	return distance <= limit
}

func hasDistinctRows(r *Result, wanted int) bool {
	var found [][]float32
	for i := 0; i < len(r.Labels) && len(found) < wanted; i++ {
		row := r.H.Row(i)
		if r.Labels[i] >= 0 && !slices.ContainsFunc(found, func(seen []float32) bool { return slices.Equal(seen, row) }) {
			found = append(found, row)
		}
	}
	return len(found) == wanted
}

// exactFit recomputes ‖X − model‖², in the fit's unit, wholly in float64.
func (p *problem) exactFit(ctx context.Context, r *Result) (float64, error) {
	rank, primary := p.settings.Rank, p.Clustered[0]
	factors := slices.Insert(slices.Clone(r.Model.Factors), primary, r.H)
	scale := func(mode, i int) float64 {
		if mode == primary {
			return r.Scale[i] / p.unit
		}
		return 1
	}

	gram := slices.Repeat([]float64{1}, rank*rank)
	for n, factor := range factors {
		own := make([]float64, rank*rank)
		for i := range factor.Rows {
			row, square := factor.Row(i), scale(n, i)*scale(n, i)
			for f, u := range row {
				for g, v := range row {
					own[f*rank+g] += square * float64(u) * float64(v)
				}
			}
		}
		for i, v := range own {
			gram[i] *= v
		}
	}
	var fit float64
	for _, v := range gram {
		fit += v
	}

	err := p.data.Entries(ctx, func(index [3]int32, value float64) {
		var model float64
		for f := range rank {
			term := 1.0
			for n, factor := range factors {
				term *= float64(factor.Data[int(index[n])*rank+f])
			}
			model += term
		}
		fit += value * (value - 2*model*scale(primary, int(index[primary])))
	})
	return max(fit, 0), err
}
