package prior

import (
	"gonum.org/v1/gonum/floats"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
)

const (
	slabPanels = 256 // panels that are turned into rows at a time
	chunkRows  = 256 // rows that are summed in float32 at a time
)

// scatter sums a cluster's offsets from its old centre, which keeps float32 accurate.
type scatter struct {
	size     int
	sum      []float64
	products []float64 // rank × rank
}

func (u *subspaces) scatters(threads int, points *panel.Matrix, labels []int32) []scatter {
	if len(u.scratch) < threads {
		u.scratch = make([]Scratch, threads)
	}
	all, members := make([]scatter, u.k), make([][]int32, u.k)
	for k := range all {
		all[k].sum, all[k].products = make([]float64, u.rank), make([]float64, u.rank*u.rank)
	}
	panels, size := panel.Count(points.Rows), kernel.Lanes*u.stride
	for first := 0; first < panels; first += slabPanels {
		count := min(slabPanels, panels-first)
		slab := kernel.Grow(&u.slab, count*size)
		parallel.For(threads, count, func(worker, p int) {
			offsets := slab[p*size:][:size]
			kernel.FromPanel(offsets, u.stride, points.Panel(first+p), u.rank, nil)
			subtractRows(offsets, u.ownCentres(panel.Labels(labels, first+p), &u.scratch[worker]))
		})
		for i, k := range labels[first*kernel.Lanes:][:count*kernel.Lanes] {
			if k >= 0 {
				members[k] = append(members[k], int32(i))
			}
		}
		parallel.For(threads, u.k, func(worker, k int) {
			all[k].add(slab, members[k], &u.scratch[worker])
			members[k] = members[k][:0]
		})
	}
	return all
}

// add takes in some rows of slab.
func (c *scatter) add(slab []float32, members []int32, s *Scratch) {
	rank, stride := len(c.sum), kernel.Pad(len(c.sum))
	rows, gram := kernel.Grow(&s.shifted, chunkRows*stride), kernel.Grow(&s.scores, (rank+1)*stride)
	for lo := 0; lo < len(members); lo += chunkRows {
		chunk := members[lo:min(lo+chunkRows, len(members))]
		kernel.Gather(rows, slab, stride, chunk)
		kernel.Gram(gram, rows, stride, rank, len(chunk))
		kernel.MatMul(gram[rank*stride:], stride, panel.Ones[:], 0, 0, rows, stride, 1, stride, len(chunk), false)
		for f := range rank {
			c.sum[f] += float64(gram[rank*stride+f])
			products := c.products[f*rank:][:rank]
			for g, v := range gram[f*stride:][:rank] {
				products[g] += float64(v)
			}
		}
	}
	c.size += len(members)
}

// aboutMean moves the products' origin from the old centre to the mean, which it returns.
func (c *scatter) aboutMean(old []float32) []float32 {
	rank := len(old)
	mean := make([]float32, rank)
	for f, sum := range c.sum {
		offset := sum / float64(c.size)
		mean[f] = float32(float64(old[f]) + offset)
		floats.AddScaled(c.products[f*rank:][:rank], -offset, c.sum)
	}
	return mean
}
