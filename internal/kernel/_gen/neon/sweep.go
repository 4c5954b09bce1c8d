package main

import "slices"

// sweepBlock is how many coordinates share each load of h. It sets the order of
// the terms, so it must equal the amd64 kernels' block.
const sweepBlock = 4

// sweeper holds the registers of one pass over a line of lanes.
type sweeper struct {
	offset   register // of the lanes, in bytes
	f        register // first coordinate of the block
	left     register // coordinates from f to the last
	stride   register
	step     register // from one coordinate of a panel to the next
	inverses register // of the block's curvatures
}

// The vectors that hold one thing throughout a sweep. The sums start at V0.
const (
	gramEntry vector = 27 + iota
	one
	leastCurvature
	leastCoordinate
	mostCoordinate
)

func sweep() {
	const frame = sweepBlock * lineBytes
	function("sweep", "(h, b, gram []float32, stride, rank int, a, c *[64]float32)", frame, func() {
		s := sweeper{stride: inBytes("stride"), step: number(laneBytes), inverses: result("MOVD $inverses-%d(SP)", frame)}
		fill(one, 1)
		fill(leastCurvature, minCurvature)
		fill(leastCoordinate, minCoordinate)
		fill(mostCoordinate, maxCoordinate)
		laneGroups(func(offset register) {
			s.offset, s.f, s.left = offset, number(0), param("rank")
			tiles(s.left, sweepBlock, func(size int) {
				first := pointer("gram")
				addProduct(first, first, s.f, s.stride)
				emit("ADD %v<<2, %v", s.f, first)
				sums, gram := tile(size, perLine), takeRows(first, s.stride, size)
				scope(func() { s.invertCurvatures(gram) })
				scope(func() { s.sumOldTerms(sums, gram) })
				scope(func() { s.solve(sums, gram) })
				advance(size, s.f)
			})
		})
	})
}

// panelAt returns the address of the block's first coordinate in a panel.
func (s sweeper) panelAt(name string) register {
	r := shifted(pointer(name), s.offset)
	addProduct(r, r, s.f, s.step)
	return r
}

// loadGram loads gramEntry from one of the block's rows of the Gram matrix.
// Here and below, those start at the block's first column.
func loadGram(row register, column int) { emit("FMOVS %d(%v), F%d", 4*column, row, gramEntry) }

// invertCurvatures comes first, so that the slow divisions overlap the sums.
func (s sweeper) invertCurvatures(gram []register) {
	a, values, masks, c := line(0), line(4), line(8), shifted(param("c"), s.offset)
	load(a, shifted(param("a"), s.offset), 0)
	for f, row := range gram {
		load(values, c, 0)
		loadGram(row, f)
		addScaled(values, a, gramEntry, 0)
		for j, v := range values {
			atLeast(masks[j], v, leastCurvature)
			divide(v, one, v)
			keep(v, masks[j])
		}
		store(values, s.inverses, f*lineBytes)
	}
}

// sumOldTerms sums what does not depend on the block's new values: the block's
// own later coordinates, those after the block, and then those before it.
func (s sweeper) sumOldTerms(sums [][]vector, gram []register) {
	terms, factors, h := line(16), line(20), s.panelAt("h")
	zero(slices.Concat(sums...)...)
	shifted(h, s.step)
	for g := 1; g < len(sums); g++ {
		loadAndStep(terms, h, s.step)
		for f := range g {
			loadGram(gram[f], g)
			addScaled(sums[f], terms, gramEntry, 0)
		}
	}

	column := number(4 * len(sums)) // in bytes
	// addTerms takes one or four columns, n times.
	addTerms := func(n register, columns int) {
		repeat(n, func() {
			for f, row := range gram {
				if columns == 1 {
					emit("FMOVS (%v)(%v), F%d", row, column, factors[f])
				} else {
					loadIndexed(factors[f], row, column)
				}
			}
			for i := range columns {
				loadAndStep(terms, h, s.step)
				for f := range sums {
					addScaled(sums[f], terms, factors[f], i)
				}
			}
			advance(4*columns, column)
		})
	}
	if len(sums) == sweepBlock { // a smaller block is the last
		later := result("SUB $%d, %v", sweepBlock, s.left)
		addTerms(result("LSR $2, %v", later), 4)
		addTerms(result("AND $3, %v", later), 1)
	}
	emit("NEG %v<<2, %v", s.f, column)
	h = shifted(pointer("h"), s.offset)
	addTerms(result("LSR $2, %v", s.f), 4)
}

// solve updates the block's coordinates in turn, and adds each to the later sums.
func (s sweeper) solve(sums [][]vector, gram []register) {
	a, values, b, h := line(16), line(20), s.panelAt("b"), s.panelAt("h")
	load(a, shifted(param("a"), s.offset), 0)
	for f, sum := range sums {
		loadAndStep(values, b, s.step)
		for j, v := range values {
			mulSub(v, a[j], sum[j])
		}
		spare := sum
		load(spare, s.inverses, f*lineBytes)
		for j, v := range values {
			mul(v, v, spare[j])
			atLeast(spare[j], v, leastCoordinate)
			minimum(v, v, mostCoordinate)
			keep(v, spare[j])
		}
		store(values, h, f*laneBytes)
		for g := f + 1; g < len(sums); g++ {
			loadGram(gram[g], f)
			addScaled(sums[g], values, gramEntry, 0)
		}
	}
}
