package main

// matMulHeight rows of a line take 24 vectors, which leaves four each for b and a.
const matMulHeight = 6

// matMul holds a tile of c in registers over all k terms, k > 0. It finishes a
// band of rows before the next, so that it fetches a only once.
func matMul() {
	const signature = "(c []float32, ldc int, a []float32, aRow, aCol int, b []float32, ldb, m, n, k int, add bool)"
	function("matMul", signature, 0, func() {
		terms, factors := line(24), line(28)
		band, a := pointer("c"), pointer("a")
		ldc, aRow, aCol, ldb := inBytes("ldc"), inBytes("aRow"), inBytes("aCol"), inBytes("ldb")
		tiles(param("m"), matMulHeight, func(height int) {
			sums, rows, offset := tile(height, perLine), takeRows(a, aRow, height), number(0)
			repeat(linesIn(inBytes("n")), func() {
				c := result("ADD %v, %v", offset, band)
				startTile(sums, c, ldc)
				b, column := shifted(pointer("b"), offset), number(0)
				repeat(param("k"), func() {
					loadAndStep(terms, b, ldb)
					for i, row := range rows {
						factor := factors[i%len(factors)]
						emit("FMOVS (%v)(%v), F%d", row, column, factor)
						addScaled(sums[i], terms, factor, 0)
					}
					shifted(column, aCol)
				})
				for _, row := range sums {
					store(row, c, 0)
					shifted(c, ldc)
				}
				advance(lineBytes, offset)
			})
			addProduct(band, band, ldc, number(height))
		})
	})
}

// takeRows returns the addresses of n rows from next on, and leaves next after them.
func takeRows(next, step register, n int) []register {
	rows := make([]register, n)
	for i := range rows {
		rows[i] = clone(next)
		shifted(next, step)
	}
	return rows
}

// startTile loads a tile of c if the parameter add is set, and else zeros.
func startTile(sums [][]vector, c, ldc register) {
	scope(func() {
		fresh, ready := newLabel("fresh"), newLabel("ready")
		emit("CBZ %v, %s", result("MOVBU %s", argument("add", "", 0)), fresh)
		from := clone(c)
		for _, row := range sums {
			loadAndStep(row, from, ldc)
		}
		emit("B %s", ready)
		mark(fresh)
		for _, row := range sums {
			zero(row...)
		}
		mark(ready)
	})
}

func gather() {
	function("gather", "(dst, table []float32, stride int, index []int32) bool", 0, func() {
		indexedRows("dst", false, func(own, row register) {
			emit("VLD1.P %d(%v), %s", lineBytes, row, list(line(0)...))
			emit("VST1.P %s, %d(%v)", list(line(0)...), lineBytes, own)
		})
	})
}

func scatterAdd() {
	function("scatterAdd", "(table, src []float32, stride int, index []int32) bool", 0, func() {
		indexedRows("src", true, func(own, row register) {
			sums, terms := line(0), line(4)
			load(sums, row, 0)
			emit("VLD1.P %d(%v), %s", lineBytes, own, list(terms...))
			for j, sum := range sums {
				add(sum, sum, terms[j])
			}
			emit("VST1.P %s, %d(%v)", list(sums...), lineBytes, row)
		})
	})
}

// indexedRows pairs each line of row i of the named slice with that of row
// index[i] of table, and returns whether the table had all those rows. body
// moves both addresses on by a line.
func indexedRows(name string, skipNegative bool, body func(own, row register)) {
	own, table, index, stride := pointer(name), pointer("table"), pointer("index"), inBytes("stride")
	lastRow, ok, end := result("LSL $2, %v", length("table")), number(0), newLabel("end")
	emit("SUB %v, %v", stride, lastRow)
	repeat(length("index"), func() {
		row, next := result("MOVW.P 4(%v)", index), newLabel("next")
		ifNegative := end
		if skipNegative {
			ifNegative = next
		}
		emit("TBNZ $63, %v, %s", row, ifNegative)
		emit("MUL %v, %v", stride, row)
		emit("CMP %v, %v", lastRow, row)
		emit("BGT %s", end)
		shifted(row, table)
		place := clone(own)
		repeat(linesIn(stride), func() { body(place, row) })
		mark(next)
		shifted(own, stride)
	})
	emit("MOVD $1, %v", ok)
	mark(end)
	emit("MOVB %v, %s", ok, argument("ret", "", 0))
}
