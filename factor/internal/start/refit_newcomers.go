package start

import (
	"context"
	"slices"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/internal/parallel"
)

// proof is what a group must show to count as new.
type proof struct {
	newness, evidence float64
	// noticed is the least share of the group that another cluster must miss for that to count.
	noticed float64
}

var (
	// Which terms a few documents use is much a matter of chance, so their prototypes lean further.
	forPoints    = proof{newness: 0.6, evidence: 3}
	forDocuments = proof{newness: 0.7, evidence: 3.5, noticed: 0.3}
	// Unless each cluster has a column of W, a prototype has lost the rare terms, and any subtopic looks a little new.
	forCompressedDocuments = proof{newness: 0.7, evidence: 4.5, noticed: 0.3}
)

const (
	// A new topic lies at least this share of the usual squared gap between clusters from its hosts.
	leastApart = 0.3
	// A cluster is worth having from this share of the rows, or this share of an average cluster if that is less.
	leastShare, leastOfAverage = 0.02, 0.3
	// A group leaves at least this share of each cluster behind.
	leastRest = 0.03
)

// standing is what a group would be as a cluster. Higher is better.
type standing int

const (
	splinter standing = iota
	subtopic
	newTopic
)

// group is some rows of a census that might become a cluster.
type group struct {
	rows []int
	// gain is the fall in squared error, on rows that the means have not seen.
	gain float64
	// newness is the share of the rows that the prototypes do not account for, from 0 to 1.
	newness float64
	// evidence is their number over the spread of a chance count.
	evidence float64
	// apart is the squared distance from the rest of the clusters that hold the rows.
	apart float64
	// relief is how much nearer to their prototypes the earlier clusters' means are without the rows.
	relief         float64
	partsNewTopics bool
	// usurps reports that it takes most of an earlier cluster, whose number would then change its meaning.
	usurps bool
	standing
}

// worth ranks groups of one standing. A split should gain most, but one that only fills a vacancy should also move few rows.
func (g group) worth(vacancy bool) float64 {
	const known = 0.03
	if g.standing == newTopic {
		return g.relief * g.newness * g.newness
	}
	worth := g.gain * (known + g.newness*g.newness)
	if vacancy {
		worth /= float64(len(g.rows))
	}
	return worth
}

// groupings collects the groups of every candidate's partitions into each of some numbers of groups.
func (s *sample) groupings(ctx context.Context, counts []int) (groups [][]int, err error) {
	seed := s.rng.Uint64()
	for n, k := range counts { // in turn, so as to need no more memory than a start
		t := task{s.view, min(k, len(s.rows)), s.threads, s.rng, nil}
		proposals := make([][]int32, 1)
		if s.graph == nil || minRowsPerGroup*k > len(s.rows) {
			proposals[0], err = t.plainMeans(ctx)
		} else {
			proposals, err = t.propose(ctx, seed, n)
		}
		if err != nil {
			return nil, err
		}
		for _, labels := range proposals {
			groups = append(groups, prior.Members(labels, int(slices.Max(labels))+1)...)
		}
	}
	return groups, nil
}

// bestGroup returns the worthiest of the groupings of the highest standing. It has no rows if no cluster can be split.
func (c *census) bestGroup(groupings [][]int, vacancy bool, threads int) (best group) {
	gap, link := c.usualGap(), c.usualLink()
	enough := float64(len(c.labels)) * min(leastShare, leastOfAverage/float64(len(c.sizes)))
	groups, scratch := make([]group, len(groupings)), newTable(threads, c.x.Cols)
	parallel.For(threads, len(groups), func(worker, n int) {
		g := c.assess(c.spare(groupings[n]), scratch.row(worker))
		g.partsNewTopics = c.partsNewTopics(g, gap, link)
		switch size := float64(len(g.rows)); {
		case size < enough:
		case g.apart < leastApart*gap:
			g.standing = subtopic
		case g.newness >= c.proof.newness && g.evidence >= c.proof.evidence, g.partsNewTopics:
			g.standing = newTopic
		default:
			g.standing = subtopic
		}
		if g.standing == subtopic && g.usurps && g.newness < c.proof.newness/2 {
			g.standing = splinter
		}
		if g.standing == newTopic {
			g.relief = c.relief(g.rows, scratch.row(worker))
		}
		groups[n] = g
	})
	for _, g := range groups {
		if len(g.rows) > 0 && (len(best.rows) == 0 || g.standing > best.standing || g.standing == best.standing && g.worth(vacancy) > best.worth(vacancy)) {
			best = g
		}
	}
	return best
}

// spare leaves out the rows of each cluster that would be left with next to none.
func (c *census) spare(rows []int) []int {
	taken := partition{pick(c.labels, rows), len(c.sizes)}.sizes()
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool {
		k := c.labels[i]
		return c.sizes[k]-taken[k] < leastRest*c.sizes[k]
	})
}
