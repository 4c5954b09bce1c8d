package solver

import (
	"context"

	"jfa-pipe/cluster/prior"
)

// Each update here changes one mode alone and never raises the cost. The arithmetic is in the
// rules, which see one system and one panel, and in Mode, which sees its own rows and clusters.

// updateFree is the block W. Under UnitColumns it leaves Fit out of date until the next pass.
func (f *Factors) updateFree(ctx context.Context, n int, o Objective, sweeps int) error {
	if o.FixedBasis {
		return nil
	}
	sys := f.system(n)
	if o.UnitColumns {
		return f.updateUnitColumns(ctx, n, newUnitColumns(sys, o.L1))
	}
	var r rule = newNonnegative(sys, o.Eta, o.L1)
	if f.VolMin {
		r = newVolume(sys, o.Beta, o.L1)
	}
	_, err := f.pass(ctx, n, sys, func(w *workspace) { r.step(w, 0, sweeps) })
	return err
}

func (f *Factors) updateUnitColumns(ctx context.Context, n int, r *unitColumns) error {
	m, before, shrink := f.Modes[n], make([]float64, f.Rank), make([]float32, f.Rank)
	for g := range before {
		before[g] = m.columnSquare(g)
	}
	if _, err := f.pass(ctx, n, r.system, r.step); err != nil {
		return err
	}
	for g := range shrink {
		shrink[g] = r.shrink(g, before[g], m.columnSquare(g))
	}
	f.scaleFreeColumns(n, shrink)
	return nil
}

// updateRows is the block H, with its D and Z.
func (f *Factors) updateRows(ctx context.Context, n int, o Objective, sweeps int) error {
	sys, m := f.system(n), f.Modes[n]
	placer := f.newPlacer(sys, m.Clusters, o)
	_, err := f.pass(ctx, n, sys, func(w *workspace) { placer.descend(w, sweeps) })
	if err == nil && o.Lambda > 0 {
		m.measureScatter(f.threads)
	}
	return err
}

// updateJointly runs the blocks H, D, Z and S while each panel is in cache, then M.
func (f *Factors) updateJointly(ctx context.Context, n int, o Objective, sweeps int, reconsider bool) (int, error) {
	sys, m := f.system(n), f.Modes[n]
	placer := f.newPlacer(sys, m.Clusters, o)
	changed, err := f.pass(ctx, n, sys, func(w *workspace) {
		if f.Regular {
			placer.place(w, w.spare.h)
			return
		}
		placer.descend(w, sweeps)
		if reconsider {
			placer.reconsider(w)
		}
		placer.reassign(w)
	})
	if err != nil {
		return 0, err
	}
	changed += prior.Repair(f.threads, m.Clusters, m.Points, m.Labels)
	m.FitClusters(f.threads)
	return changed, nil
}

// block is one update on its own, after which the cost is up to date.
type block struct {
	mode int
	run  func(ctx context.Context) (changed int, err error)
}

func (f *Factors) blocks(o Objective, sweeps int) []block {
	var blocks []block
	for n := range f.Modes {
		if !f.IsClustered(n) {
			blocks = append(blocks, block{n, func(ctx context.Context) (int, error) {
				if err := f.updateFree(ctx, n, o, sweeps); err != nil || !o.UnitColumns {
					return 0, err
				}
				return 0, f.measureFit(ctx)
			}})
			continue
		}
		blocks = append(blocks, block{n, func(ctx context.Context) (int, error) { return 0, f.updateRows(ctx, n, o, sweeps) }})
		if o.Lambda > 0 {
			blocks = append(blocks,
				block{n, func(context.Context) (int, error) { return f.Modes[n].Relabel(f.threads), nil }},
				block{n, func(context.Context) (int, error) { f.Modes[n].FitClusters(f.threads); return 0, nil }},
			)
		}
	}
	return blocks
}
