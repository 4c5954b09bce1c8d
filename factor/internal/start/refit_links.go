package start

import (
	"slices"

	"jfa-pipe/internal/ordered"
)

// This file tells one new topic from two. The prototypes know neither, so the graph
// decides: two groups are one topic if they are linked more strongly than the earlier clusters are.

const (
	// Groups that share less of their links than the first are always apart, and those that share more than the second never.
	faintLink, firmLink = 0.02, 0.15
	// Shares of a new cluster.
	fairPart, nearHalf = 0.2, 0.35
)

// usualLink is the median, over the earlier clusters, of the share of a cluster's links that lead to its closest other.
func (c *census) usualLink() float64 {
	if c.graph == nil {
		return faintLink
	}
	shares := []float32{faintLink}
	for k, links := range c.graph.Between(c.labels[:c.graph.Rows], len(c.sizes))[:c.earlier()] {
		if all := ordered.Sum(links); all > 0 {
			links[k] = 0
			shares = append(shares, float32(slices.Max(links[:c.earlier()])/all))
		}
	}
	return min(max(float64(median(shares)), faintLink), firmLink)
}

// linksOf gives the share of some rows' links that lead to the other rows of each group. The rows ascend.
func (c *census) linksOf(rows []int) []float64 {
	links, all := make([]float64, len(c.sizes)), 1e-30
	for _, i := range rows {
		others, weights := c.graph.Row(i)
		for e, other := range others {
			if _, inside := slices.BinarySearch(rows, int(other)); !inside {
				links[c.labels[other]] += float64(weights[e])
			}
			all += float64(weights[e])
		}
	}
	for k := range links {
		links[k] /= all
	}
	return links
}

// partsNewTopics reports whether g is one of two topics in a cluster that has been added: a fair part that
// is hardly linked to the rest, or about half, and as far from the other half as clusters usually are.
func (c *census) partsNewTopics(g group, usualGap, usualLink float64) bool {
	taken := partition{pick(c.labels, g.rows), len(c.sizes)}.sizes()
	k := slices.Index(taken, slices.Max(taken))
	if c.graph == nil || k < c.earlier() || taken[k] < (1-fairPart)*float64(len(g.rows)) {
		return false
	}
	share := taken[k] / c.sizes[k]
	lesser, link := min(share, 1-share), c.linksOf(g.rows)[k]*max(1, share/(1-share))
	return lesser >= fairPart && link < usualLink/2 || lesser >= nearHalf && link < 2*usualLink && g.apart >= usualGap
}

// sameTopic returns the added cluster that a new group is more of, or -1.
func (c *census) sameTopic(g group) int {
	if c.graph == nil || len(c.sizes) == c.earlier() || g.partsNewTopics {
		return -1
	}
	links := c.linksOf(g.rows)[c.earlier():]
	if strongest := slices.Max(links); strongest >= c.usualLink() {
		return c.earlier() + slices.Index(links, strongest)
	}
	return -1
}
