package factor

import (
	"context"
	"math/rand/v2"
	"slices"

	"jfa-pipe/factor/internal/solver"
	"jfa-pipe/factor/internal/start"
)

// begin returns factors that are ready for the loop. The first start settles the shape and
// the cost, which all restarts must share.
func (p *problem) begin(ctx context.Context, restart int) (*start.Start, error) {
	p.options.report(starting, 0)
	s, err := p.start(ctx, p.request(restart, uint64(restart)))
	if err != nil {
		return nil, err
	}
	if restart == 0 {
		p.settings.Rank, p.settings.SubspaceDims, p.settings.Constraints = s.Rank, s.Dims, p.constraints(s)
	}
	s.Regular = s.Regular && slices.Contains(p.settings.Constraints, RegularSimplex)
	if p.objective().FixedScales {
		s.EvenScales()
	}
	if restart == 0 {
		if err := p.resolveWeights(s); err != nil {
			return nil, err
		}
	}
	if p.options.Lambda != nil && p.options.Eta != nil {
		s.Balance(p.objective().Penalties)
	}
	return s, nil
}

func (p *problem) request(restart int, stream uint64) start.Request {
	free := restart == 0 && p.options.Init == nil
	return start.Request{
		Form: p.Form, Clusters: p.settings.Clusters, Rank: p.settings.Rank, Dims: p.settings.SubspaceDims,
		FreeRank: free && (p.options.Rank == 0 || p.options.RankIsLimit), FreeDims: free && len(p.options.SubspaceDims) == 0,
		Unconstrained: p.options.papersCost(), Restart: restart, Threads: p.threads,
		Rng: rand.New(rand.NewPCG(p.settings.Seed, stream)), Advance: p.options.reporter(starting),
	}
}

func (p *problem) start(ctx context.Context, r start.Request) (*start.Start, error) {
	if p.options.Init != nil {
		return start.Refit(ctx, p.data, p.earlier(), r)
	}
	x, isMatrix := p.data.(solver.Matrix)
	switch {
	case !isMatrix:
		return start.Tensor(ctx, p.data.(solver.Tensor), r)
	case p.options.plainNMF():
		return start.PlainNMF(ctx, x.Matrix, r)
	}
	return start.Matrix(ctx, x.Matrix, r)
}

// earlier is Options.Init in the fit's unit.
func (p *problem) earlier() start.Earlier {
	init := p.options.Init
	e := start.Earlier{Clusters: init.prior(inOrder(init.Centres.Rows))}
	was := init.Settings
	e.Hold = start.Hold{Pull: was.Pull, GroupColumns: slices.Contains(was.Constraints, FixedScales), Anchor: slices.Contains(was.Constraints, Anchors)}
	if was.Pull == 0 { // plain NMF, or a run of format 1
		e.Hold = start.UsualHold(p.request(0, 0))
	}
	for i, n := range p.Others(p.Clustered[0]) {
		e.Factors = append(e.Factors, init.Factors[i].padded(p.gain(n)))
	}
	return e
}

func (p *problem) constraints(s *start.Start) (held []Constraint) {
	if p.options.papersCost() {
		return nil
	}
	if !p.VolMin && len(p.Clustered) < p.Ways {
		held = append(held, UnitColumns)
	}
	if p.Spherical && s.GroupColumns {
		held = append(held, FixedScales)
	}
	if s.Complete {
		held = append(held, FixedSimplex)
	}
	if s.Regular {
		held = append(held, RegularSimplex)
	}
	if p.Rough {
		held = append(held, RoughRows)
	}
	if s.Anchor {
		held = append(held, Anchors)
	}
	return held
}

func (p *problem) objective() solver.Objective {
	held := p.settings.Constraints
	return solver.Objective{
		Penalties:   p.scaledWeights(p.settings),
		UnitColumns: slices.Contains(held, UnitColumns), FixedScales: slices.Contains(held, FixedScales),
		FixedBasis: slices.Contains(held, FixedSimplex),
	}
}

// clusterAfterwards is the second stage of a fit at λ = 0.
func (p *problem) clusterAfterwards(ctx context.Context, f *solver.Factors, restart int) error {
	topics := false
	if p.options.plainNMF() {
		if p.settings.Eta == 0 && p.settings.L1 == 0 { // else the scale of W's columns is part of the cost
			f.NormalizeColumns()
		}
		topics = start.TextLike(start.StatsOf(p.data.(solver.Matrix).Matrix))
	}
	return start.ClusterAfterwards(ctx, f, p.request(restart, ^uint64(restart)), topics)
}
