package main

import "slices"

// The widest strips of an output row that stay in registers, in lines.
const (
	sparseLines = 6
	tensorLines = 5
)

// entryValue holds the value of the entry being added.
const entryValue vector = 31

// addEntry adds entry e to the sums of its row.
type addEntry func(sums []vector, e register)

// How to load element e of an array of indices.
const (
	int32At  = "MOVW (%v)(%v<<2)"
	uint16At = "MOVHU (%v)(%v<<1)"
)

// rowOf turns row, a number, into the address of that row of table.
func rowOf(table, stride, row register) register {
	addProduct(row, table, stride, row)
	return row
}

func loadValue(values, e register) { emit("FMOVS (%v)(%v<<2), F%d", values, e, entryValue) }

// rowOfB returns the step that adds an entry's value times its row of b.
func rowOfB(offset, stride register, indexAt string) addEntry {
	indices, values, b := pointer("indices"), pointer("values"), shifted(pointer("b"), offset)
	return func(sums []vector, e register) {
		row, terms := rowOf(b, stride, result(indexAt, indices, e)), line(sparseLines*perLine)
		loadValue(values, e)
		for j := 0; j < len(sums); j += perLine {
			load(terms, row, j*vectorBytes)
			addScaled(sums[j:][:perLine], terms, entryValue, 0)
		}
	}
}

// together is how many rows to sum at once. The sums of one narrow row would
// leave the processor waiting for each multiply-add in turn.
func together(width int) int {
	if width == perLine {
		return 2
	}
	return 1
}

// addRows sums one or two adjacent rows, which run from entry e to their ends,
// and leaves e after them.
func addRows(sums [][]vector, e register, ends []register, add addEntry) {
	if len(sums) == 1 {
		until(e, ends[0], func() { add(sums[0], e) })
		return
	}
	second, shared := clone(ends[0]), shifted(result("SUB %v, %v", ends[0], ends[1]), e)
	emit("CMP %v, %v", ends[0], shared)
	emit("CSEL GT, %v, %v, %[2]v", ends[0], shared)
	until(e, shared, func() {
		add(sums[0], e)
		add(sums[1], second)
		advance(1, second)
	})
	until(e, ends[0], func() { add(sums[0], e) })
	until(second, ends[1], func() { add(sums[1], second) })
	emit("MOVD %v, %v", second, e)
}

// eachRow walks the parameter offsets, and stores each row's sums in dst.
func eachRow(width, together int, offset, stride register, add addEntry) {
	dst, offsets, rows := shifted(pointer("dst"), offset), pointer("offsets"), length("offsets")
	e := result("MOVD (%v)", offsets)
	emit("SUB $1, %v", rows)
	tiles(rows, together, func(n int) {
		sums, ends := tile(n, width), make([]register, n)
		zero(slices.Concat(sums...)...)
		for i := range ends {
			ends[i] = result("MOVD.W 8(%v)", offsets)
		}
		addRows(sums, e, ends, add)
		for _, row := range sums {
			store(row, dst, 0)
			shifted(dst, stride)
		}
	})
}

func sparseMul() {
	function("sparseMul", "(dst []float32, stride int, offsets []int64, indices []int32, values, b []float32)", 0, func() {
		stride := inBytes("stride")
		strips(stride, sparseLines, func(width int, offset register) {
			eachRow(width, together(width), offset, stride, rowOfB(offset, stride, int32At))
		})
	})
}

func sparseAdd() {
	function("sparseAdd", "(dst []float32, stride int, targets []int32, counts, indices []uint16, values, b []float32)", 0, func() {
		stride := inBytes("stride")
		strips(stride, sparseLines, func(width int, offset register) {
			add, dst := rowOfB(offset, stride, uint16At), shifted(pointer("dst"), offset)
			targets, counts, e := pointer("targets"), pointer("counts"), number(0)
			tiles(length("targets"), together(width), func(n int) {
				sums, rows, ends, start := tile(n, width), make([]register, n), make([]register, n), e
				for i := range n {
					rows[i] = rowOf(dst, stride, result("MOVW.P 4(%v)", targets))
					load(sums[i], rows[i], 0)
					ends[i] = shifted(result("MOVHU.P 2(%v)", counts), start)
					start = ends[i]
				}
				addRows(sums, e, ends, add)
				for i, row := range rows {
					store(sums[i], row, 0)
				}
			})
		})
	})
}

func tensorMul() {
	function("tensorMul", "(dst []float32, stride int, offsets []int64, first, second []int32, values, u, v []float32)", 0, func() {
		stride, terms, factors := inBytes("stride"), line(tensorLines*perLine), line((tensorLines+1)*perLine)
		strips(stride, tensorLines, func(width int, offset register) {
			first, second, values := pointer("first"), pointer("second"), pointer("values")
			u, v := shifted(pointer("u"), offset), shifted(pointer("v"), offset)
			eachRow(width, 1, offset, stride, func(sums []vector, e register) {
				p, q := rowOf(u, stride, result(int32At, first, e)), rowOf(v, stride, result(int32At, second, e))
				loadValue(values, e)
				for j := 0; j < width; j += perLine {
					load(terms, p, j*vectorBytes)
					load(factors, q, j*vectorBytes)
					for i, term := range terms {
						mulByElement(term, term, entryValue, 0)
						mulAdd(sums[j+i], term, factors[i])
					}
				}
			})
		})
	})
}
