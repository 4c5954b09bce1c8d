package start

import (
	"context"
	"slices"
)

// contest keeps the best of a survey's partitions into k groups.
type contest struct {
	*survey
	k       int
	scratch *[]float32
	winner  partition // with fewer than k groups only if the rows are too few or too alike
	score   float64
}

func (c *contest) enter(p partition) {
	if c.winner.labels != nil && p.count < c.winner.count {
		return
	}
	if score := c.merit(p, c.scratch); c.winner.labels == nil || score > c.score {
		c.winner, c.score = p, score
	}
}

// task has one thread, as the contests run side by side.
func (c *contest) task() task { return task{c.view, min(c.k, len(c.rows)), 1, c.rngFor(c.k), nil} }

// climbLadder enters what the rungs offer, or else plain K-means.
func (c *contest) climbLadder(ctx context.Context) error {
	for _, r := range c.rungs {
		for _, groups := range r.groupings[c.k] {
			c.enter(partition{lookUp(groups, r.pieces.labels), c.k})
		}
	}
	if c.winner.labels != nil {
		return nil
	}
	labels, err := c.task().plainMeans(ctx)
	if err == nil {
		c.enter(renumbered(labels))
	}
	return err
}

// refine enters a partition that is made for k alone, and mends the borders that whole pieces leave ragged.
func (c *contest) refine(ctx context.Context) error {
	if len(c.rungs) == 0 || c.k == 1 || c.k > len(c.rows) {
		return nil
	}
	if c.documents != nil {
		labels, err := c.embedding.Cut(ctx, c.k, c.rngFor(c.k))
		if err != nil {
			return err
		}
		c.enter(renumbered(labels))
		mended := partition{slices.Clone(c.winner.labels), c.winner.count}
		newMixture(c.documents, mended).settle(ctx, 1)
		c.enter(mended)
		return ctx.Err()
	}
	labels, err := kMeans(ctx, 1, c.smoothed, c.k, 1, c.rngFor(c.k))
	if err != nil {
		return err
	}
	for _, p := range []partition{renumbered(slices.Clone(c.winner.labels)), renumbered(labels)} {
		c.graph.Trade(p.labels, p.count)
		c.enter(p)
	}
	return nil
}

// mergeDown enters the mergers of the next K's partition, if that was refined, so that its luck alone does not make it win.
func (c *contest) mergeDown(finer partition) {
	if c.graph == nil || finer.count <= c.k {
		return
	}
	for _, labels := range c.task().mergers(finer) {
		c.enter(renumbered(labels))
	}
}
