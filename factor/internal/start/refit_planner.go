package start

import (
	"context"
	"slices"
)

// planner walks from the surviving clusters down to the least count and up to the greatest.
type planner struct {
	*census
	counts  []int
	present []float64
	threads int
	steps   []step
}

// step is the clusters at one count.
type step struct {
	Option
	kept   []int
	labels []int32 // nil unless the count is allowed
}

// keepOnly dissolves the other clusters. If none is kept, all rows make one new cluster.
func (p *planner) keepOnly(kept []int) {
	if len(kept) == 0 {
		p.add(upTo(len(p.labels)))
	} else {
		p.dissolve(kept)
	}
}

// record notes the census as it stands, with the rows that are misplaced in it.
func (p *planner) record(kept []int, misplaced float64) {
	if k := len(kept) + len(p.sizes) - p.earlier(); slices.Contains(p.counts, k) {
		p.steps = append(p.steps, step{Option{k, 1 - misplaced/float64(len(p.labels)), p.relativeError()}, kept, slices.Clone(p.labels)})
	}
}

func (p *planner) choose(ctx context.Context, kept []int, groupings [][]int) (*Plan, error) {
	surviving := *p.census
	surviving.labels = slices.Clone(p.labels)
	wanted, newRows := p.grow(ctx, kept, groupings)
	p.census = &surviving
	p.shrink(ctx, kept)
	slices.SortFunc(p.steps, func(a, b step) int { return a.Clusters - b.Clusters })

	plan, best := &Plan{Wanted: wanted}, step{}
	for n, s := range p.steps {
		s.Score -= newRows / float64(len(p.labels))
		if n == 0 || s.Score > best.Score {
			best = s
		}
		s.Score = max(s.Score, 0) // a row may be wronged twice
		plan.Options = append(plan.Options, s.Option)
	}
	plan.Kept, plan.Clusters, plan.groups = best.kept, best.Clusters, best.labels
	for i, k := range plan.groups {
		if place, found := slices.BinarySearch(best.kept, int(k)); found {
			plan.groups[i] = int32(place)
		} else {
			plan.groups[i] = k - int32(p.earlier()-len(best.kept))
		}
	}
	return plan, ctx.Err()
}

// grow adds the new topics, and then splits clusters. It returns the count that the topics ask for, and their rows.
func (p *planner) grow(ctx context.Context, kept []int, groupings [][]int) (wanted int, newRows float64) {
	most, splitRows := p.counts[len(p.counts)-1], 0.0
	wanted = max(len(kept), 1)
	for k := wanted; k <= most && ctx.Err() == nil; k++ {
		if k == len(kept) && k == most && len(p.counts) == 1 { // no room, and no one asks whether more is wanted
			p.record(kept, 0)
			break
		}
		g := p.bestGroup(groupings, k < p.earlier(), p.threads)
		for ; g.standing == newTopic && splitRows == 0 && ctx.Err() == nil; g = p.bestGroup(groupings, k < p.earlier(), p.threads) {
			topic, more := p.sameTopic(g), p.hosted(g.rows)
			if topic < 0 || len(more) == 0 {
				break
			}
			p.move(more, topic)
			newRows += float64(len(more))
		}
		if p.record(kept, splitRows-newRows); len(g.rows) == 0 {
			break
		}
		if g.standing == newTopic && splitRows == 0 {
			wanted, newRows = wanted+1, newRows+float64(len(g.rows))
		} else {
			splitRows += float64(len(g.rows))
		}
		p.add(g.rows)
	}
	return wanted, newRows
}

// hosted returns those of the rows that are in earlier clusters.
func (p *planner) hosted(rows []int) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return int(p.labels[i]) >= p.earlier() })
}

func (p *planner) shrink(ctx context.Context, kept []int) {
	var droppedRows float64
	for len(kept) > p.counts[0] && ctx.Err() == nil {
		weakest := p.weakest(kept, p.present)
		kept = slices.DeleteFunc(slices.Clone(kept), func(k int) bool { return k == weakest })
		droppedRows += p.sizes[weakest]
		p.dissolve(kept)
		p.record(kept, droppedRows)
	}
}
