package graph

import (
	"cmp"
	"context"
	"slices"
)

const (
	// Groups joined by less than this share of the smaller one's volume are not tried together.
	weakTie = 0.01
	// A move must gain this much, in nats, so that rounding makes none.
	leastGain = 1e-3
	// Split-and-merge moves end after this many trials, which bounds the time for large K.
	splitTrials = 200
)

// assembly puts some or all of the pieces into groups. Groups are never changed
// in place, so a copy of the list is a copy of the assembly.
type assembly []*group

func (a assembly) cost() float64 {
	var cost float64
	for _, g := range a {
		cost += g.cost
	}
	return cost
}

// owners returns each piece's place in a, or -1.
func (j *judge) owners(a assembly) []int32 {
	owners := slices.Repeat([]int32{-1}, len(j.atoms))
	for at, g := range a {
		for _, piece := range g.pieces {
			owners[piece] = int32(at)
		}
	}
	return owners
}

// apart gives each of the pieces a group of its own.
func (j *judge) apart(pieces []int32) assembly {
	a := make(assembly, len(pieces))
	for at, piece := range pieces {
		a[at] = &j.atoms[piece]
	}
	return a
}

// tie adds to ties the weight from piece to each group, but for that to itself.
func (j *judge) tie(ties *tally, piece int32, owners []int32) {
	targets, weights := j.links.edges(int(piece))
	for e, other := range targets {
		if other != piece && owners[other] >= 0 {
			ties.add(owners[other], weights[e])
		}
	}
}

// assemble searches for the k groups of least cost.
func (j *judge) assemble(ctx context.Context, k int) (assembly, error) {
	a := j.apart(identity(len(j.atoms)))
	for len(a) > k {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if a = j.merge(a, k); len(a) <= 2*k {
			j.shift(a)
		}
	}
	return j.improve(ctx, a)
}

// improve splits one group and merges two others for as long as that pays.
func (j *judge) improve(ctx context.Context, a assembly) (assembly, error) {
	k := len(a)
	for trials, failures := 0, 0; failures < k && trials < splitTrials; trials++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		failures++
		at := trials % k
		if len(a[at].pieces) == 1 {
			continue
		}
		halves := j.apart(a[at].pieces)
		for len(halves) > 2 {
			halves = j.merge(halves, 2)
		}
		j.shift(halves)
		trial := append(slices.Clone(a), halves[1])
		trial[at] = halves[0]
		j.shift(trial)
		trial = j.merge(trial, k)
		if j.shift(trial); trial.cost() < a.cost()-leastGain {
			a, failures = trial, 0
		}
	}
	return a, nil
}

type merger struct {
	first, second int32
	tie, rise     float64
}

// merge joins the pair of groups that costs least, or several of the cheapest pairs
// if there are many groups, but leaves at least k.
func (j *judge) merge(a assembly, k int) assembly {
	mergers := j.mergers(a)
	slices.SortStableFunc(mergers, func(x, y merger) int { return cmp.Compare(x.rise, y.rise) })
	touched := make([]bool, len(a))
	left := min(len(a)-k, 1+len(a)/32)
	for _, m := range mergers {
		if left > 0 && !touched[m.first] && !touched[m.second] {
			a[m.first], a[m.second] = j.combined(a[m.first], a[m.second], 1, m.tie), nil
			left--
		}
		touched[m.first], touched[m.second] = true, true
	}
	return slices.DeleteFunc(a, func(g *group) bool { return g == nil })
}

// mergers prices each group with those that it touches, or if it touches none, with the nearest few.
func (j *judge) mergers(a assembly) []merger {
	owners, ties := j.owners(a), newTally(len(a))
	var mergers []merger
	for at, g := range a {
		offer := func(other int32) {
			tie := ties.weight[other]
			mergers = append(mergers, merger{int32(at), other, tie, j.price(g, a[other], 1, tie) - g.cost - a[other].cost})
		}
		ties.reset()
		for _, piece := range g.pieces {
			j.tie(ties, piece, owners)
		}
		alone := true
		for _, other := range ties.seen {
			if int(other) != at && ties.weight[other] > weakTie*min(g.volume, a[other].volume) {
				if alone = false; int(other) > at {
					offer(other)
				}
			}
		}
		if alone {
			for _, n := range j.closest(a, at) {
				offer(n.Index)
			}
		}
	}
	return mergers
}

// closest lists the few groups whose means are nearest to that of a[at].
func (j *judge) closest(a assembly, at int) []Neighbour {
	const few = 4
	list := slices.Repeat([]Neighbour{{Distance: 1e30}}, min(few, len(a)-1))
	own := a[at].moments
	for other, g := range a {
		var distance float64
		for f := 1; f <= j.dim; f++ {
			d := own[f*(f+1)/2]/own[0] - g.moments[f*(f+1)/2]/g.moments[0]
			distance += d * d
		}
		if other != at && float32(distance) < list[len(list)-1].Distance {
			insert(list, Neighbour{int32(other), float32(distance)})
		}
	}
	return list
}

// shift moves single pieces to groups that they touch while that lowers the cost.
func (j *judge) shift(a assembly) {
	owners, ties := j.owners(a), newTally(len(a))
	for moved := true; moved; {
		moved = false
		for piece, from := range owners {
			if from < 0 || len(a[from].pieces) == 1 {
				continue
			}
			atom := &j.atoms[piece]
			ties.reset()
			j.tie(ties, int32(piece), owners)
			to, best := from, -leastGain
			for _, other := range ties.seen {
				if other == from || ties.weight[other] <= weakTie*atom.volume {
					continue
				}
				rise := j.price(a[from], atom, -1, ties.weight[from]) - a[from].cost +
					j.price(a[other], atom, 1, ties.weight[other]) - a[other].cost
				if rise < best {
					to, best = other, rise
				}
			}
			if to != from {
				a[from], a[to] = j.combined(a[from], atom, -1, ties.weight[from]), j.combined(a[to], atom, 1, ties.weight[to])
				owners[piece], moved = to, true
			}
		}
	}
}
