package audit

import (
	"cmp"
	"math"
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
	"jfa-pipe/sparse"
)

const (
	// Real data mostly show their hand in a first look at so many entries, or rows.
	firstEntries, firstRows = 1 << 14, 64
	// A sample with more entries is thinned to some of its columns.
	mostEntries = 1 << 20
	// One with few is paired off in several rounds, up to so many entries in all.
	pairedEntries, mostRounds = 1 << 18, 4
	// With fewer columns, a row's total is a feature like any other and not a document's length.
	leastTerms = 20

	directions, passes = 16, 4
	// Columns are related if their agreement adds about this share to the variance along one direction, or less along several,
	leastGain = 0.2
	// and that is so many standard errors: more in a look at part of the sample, as another follows.
	surely, likely = 6, 3.5
	// Rows overlap if two fifths of their entries are in columns that so many rows use, or each meets so many others.
	commonRows, leastMeetings = 8, 100
	// No pair of rows counts for more than this many times its due.
	mostSay = 12
)

// Related reports whether the columns of x vary together more than chance and the rows' lengths explain.
//
// It compares pairs of rows, and keeps only which of the two is larger in each column, as Kendall's tau
// does. If the columns are independent these signs are fair coins, whatever the columns' distributions.
// Half of the rows propose directions in which the signs agree, and the other half put them to the test.
func Related(x *sparse.CSR) bool {
	rows, gain := newRand().Perm(x.Rows), 0.0
	if unitRows(x, rows) { // The variance that scaling takes from one direction goes to the others.
		gain = 1 / float64(x.Cols)
	}
	if !relatedIn(x, rows, false, gain) {
		return false
	}
	if x.Cols < leastTerms || slices.Min(x.Values) < 0 {
		return true
	}
	return relatedIn(x, rows, true, gain)
}

// Overlaps reports whether the rows of x meet in enough columns for Related to find what relates them.
func Overlaps(x *sparse.CSR) bool {
	var common, meetings int
	for _, n := range usage(x) {
		if n >= commonRows {
			common += int(n)
		}
		meetings += int(n) * min(int(n)-1, 2*commonRows)
	}
	return 5*common >= 2*len(x.Values) || meetings >= leastMeetings*x.Rows
}

// unitRows reports whether the first few of rows have one length, as they would if all were scaled to it.
func unitRows(x *sparse.CSR, rows []int) bool {
	squares := copyRows(x, rows[:min(len(rows), 8)]).RowSquares()
	return slices.Min(squares) > 0.999*slices.Max(squares)
}

// relatedIn looks at ever more of rows. byLength pairs rows of like length, and gain is what even noise would show.
func relatedIn(x *sparse.CSR, rows []int, byLength bool, gain float64) bool {
	for n := max(min(rowsHolding(x, firstEntries), 8*firstRows), firstRows); ; n *= 3 {
		errors, rounds := float64(surely), 1
		if 2*n > len(rows) {
			n, errors = len(rows), likely
			if !byLength { // A small sample says more if each row meets several others.
				rounds = min(max(pairedEntries/len(x.Values), 1), mostRounds)
			}
		}
		a, b := signs(x, lineUp(x, rows[:n/2], rounds, byLength)), signs(x, lineUp(x, rows[n/2:n], rounds, byLength))
		keepShared(a, b)
		if confirms(b, propose(a, byLength), rounds, gain, errors) {
			return true
		}
		if n == len(rows) {
			return confirms(a, propose(b, byLength), rounds, gain, errors)
		}
	}
}

// lineUp orders rows so that each is to be compared with the one before.
func lineUp(x *sparse.CSR, rows []int, rounds int, byLength bool) []int {
	if byLength {
		return sortedByLength(x, rows)
	}
	line, rng := slices.Repeat(rows, rounds), newRand()
	for round := range slices.Chunk(line[len(rows):], max(len(rows), 1)) {
		rng.Shuffle(len(round), func(a, b int) { round[a], round[b] = round[b], round[a] })
	}
	return line
}

// signs has a row for each of rows but the first: the signs of its difference from the one before.
func signs(x *sparse.CSR, rows []int) *sparse.CSR {
	step, room := int32(len(x.Values)/mostEntries+1), 0
	for _, i := range rows {
		room += min(2*int(x.Offsets[i+1]-x.Offsets[i]), x.Cols) / int(step)
	}
	out := &sparse.CSR{Cols: x.Cols, Offsets: []int64{0}, Indices: make([]int32, 0, room), Values: make([]float32, 0, room)}
	for n := 1; n < len(rows); n++ {
		these, values := x.Row(rows[n])
		those, others := x.Row(rows[n-1])
		for e, f := 0, 0; e < len(these) || f < len(those); {
			var j int32
			var difference float32
			switch {
			case f == len(those) || e < len(these) && these[e] < those[f]:
				j, difference, e = these[e], values[e], e+1
			case e == len(these) || those[f] < these[e]:
				j, difference, f = those[f], -others[f], f+1
			default:
				j, difference, e, f = these[e], values[e]-others[f], e+1, f+1
			}
			if difference != 0 && (step == 1 || j%step == 0) {
				out.Indices, out.Values = append(out.Indices, j), append(out.Values, float32(math.Copysign(1, float64(difference))))
			}
		}
		out.Rows, out.Offsets = n, append(out.Offsets, int64(len(out.Values)))
	}
	return out
}

// sortedByLength goes by the sum of roots, which grows with a document even after scaling to unit length.
func sortedByLength(x *sparse.CSR, rows []int) []int {
	lengths := make([]float64, x.Rows)
	for _, i := range rows {
		_, values := x.Row(i)
		for _, v := range values {
			lengths[i] += math.Sqrt(float64(v))
		}
	}
	return slices.SortedStableFunc(slices.Values(rows), func(a, b int) int { return cmp.Compare(lengths[a], lengths[b]) })
}

// keepShared keeps only the columns that both a and b use, as no other can carry evidence from one to the other.
func keepShared(a, b *sparse.CSR) {
	places, inB, kept := usage(a), usage(b), int32(0)
	for j, inA := range places {
		if places[j] = -1; inA > 0 && inB[j] > 0 {
			places[j], kept = kept, kept+1
		}
	}
	for _, x := range []*sparse.CSR{a, b} {
		var from, to int64
		for i := range x.Rows {
			for ; from < x.Offsets[i+1]; from++ {
				if place := places[x.Indices[from]]; place >= 0 {
					x.Indices[to], x.Values[to], to = place, x.Values[from], to+1
				}
			}
			x.Offsets[i+1] = to
		}
		x.Cols, x.Indices, x.Values = int(kept), x.Indices[:to], x.Values[:to]
	}
}

// propose returns about the leading principal directions of x, with a row for each column.
// byLength keeps them clear of the direction in which all columns grow together.
func propose(x *sparse.CSR, byLength bool) []float32 {
	loadings := kernel.Alloc(x.Cols * directions)
	if len(x.Values) == 0 {
		return loadings
	}
	// Rare columns and short rows get nearly the say of the others.
	counts, growth := usage(x), make([]float32, x.Cols)
	gain := func(j int32) float32 { return 1 / float32(counts[j]+8) }
	back := &sparse.CSR{Offsets: make([]int64, x.Cols+1), Indices: make([]int32, len(x.Values)), Values: make([]float32, len(x.Values))}
	var growthSquared float32
	for j, n := range counts {
		back.Offsets[j+1], growth[j] = back.Offsets[j]+int64(n), float32(n)*gain(int32(j))
		growthSquared += float32(n) * growth[j]
	}
	next, scales := slices.Clone(back.Offsets), make([]float32, x.Rows)
	for i := range x.Rows {
		indices, values := x.Row(i)
		scales[i] = float32(1 / math.Sqrt(float64(len(indices)+1)))
		for e, j := range indices {
			back.Indices[next[j]], back.Values[next[j]] = int32(i), values[e]*scales[i]*gain(j)
			next[j]++
		}
	}

	scores, rng := lowrank.NewTall(x.Rows, directions, 1), newRand()
	for e := range x.Rows * directions {
		scores.Data[e] = rng.Float32() - 0.5
	}
	for pass := 0; ; pass++ {
		kernel.SparseMul(loadings, directions, back.Offsets, back.Indices, back.Values, scores.Data)
		if byLength {
			var along [directions]float32
			for j, n := range counts {
				for f, v := range loadings[j*directions:][:directions] {
					along[f] += v * float32(n)
				}
			}
			kernel.MatMul(loadings, directions, growth, 1, 1, scaled(along[:], -1/growthSquared), directions, x.Cols, directions, 1, true)
		}
		if pass == passes {
			return loadings
		}
		kernel.SparseMul(scores.Data, directions, x.Offsets, x.Indices, x.Values, loadings)
		for i, scale := range scales {
			scaled(scores.Row(i), scale)
		}
		scores.GramSchmidt()
	}
}

// scaled multiplies values in place.
func scaled(values []float32, by float32) []float32 {
	for f := range values {
		values[f] *= by
	}
	return values
}

// confirms reports whether the signs in x vary more along the first few directions than fair coins would.
// It overwrites loadings.
func confirms(x *sparse.CSR, loadings []float32, rounds int, gain, errors float64) bool {
	if len(x.Values) == 0 {
		return false
	}
	// A row's score has the variance Σv² by chance, and its square the variance 2((Σv²)² − Σv⁴).
	var sums [3][]float32
	values, ones := x.Values, slices.Repeat([]float32{1}, len(x.Values))
	for n := range sums {
		sums[n] = kernel.Alloc(x.Rows * directions)
		kernel.SparseMul(sums[n], directions, x.Offsets, x.Indices, values, loadings)
		for e, v := range loadings {
			loadings[e] = v * v
		}
		values = ones
	}
	// The signs of two pairs that share a row correlate by a third if values never tie, and by up to a half if they do.
	filled := float64(len(x.Values)) / float64(x.Rows) / float64(x.Cols)
	echo := 0.5 - filled*filled/6
	overlap := 1 + float64(4*rounds-2)*echo*echo

	var excess, room, variance float64
	for f := range directions {
		for i := range x.Rows {
			e, size := i*directions+f, float64(x.Offsets[i+1]-x.Offsets[i]+1)
			score, due := float64(sums[0][e]), float64(sums[1][e])
			spread := max(due*due-float64(sums[2][e]), 1e-4*due*due) / (size * size)
			excess += (min(score*score, mostSay*due) - due) / size
			room, variance = room+math.Sqrt(spread), variance+2*overlap*spread
		}
		if beyond := excess - gain*room; beyond > leastGain*room/math.Sqrt(float64(f+1)) && beyond > errors*math.Sqrt(variance) {
			return true
		}
	}
	return false
}
