package sparse

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/internal/fault"
)

func TestColumnNumberingChangesNoBit(t *testing.T) {
	x := randomCSR(5, 900, 200, evenly(0.1))
	opts := FinishOptions{TFIDF: true, Weighting: NCut}
	want, wantWeights := build(t, x, 900, -1, opts)

	shuffled := x.Clone()
	shuffled.Cols += 50
	for _, old := range rand.New(rand.NewPCG(1, 1)).Perm(shuffled.Cols)[:x.Cols] {
		opts.Order = append(opts.Order, int32(old))
	}
	for e, j := range x.Indices {
		shuffled.Indices[e] = opts.Order[j]
	}
	for i := range x.Rows {
		indices, values := shuffled.Row(i)
		sortRow(indices, values, new([]uint64))
	}
	for _, budget := range []int64{-1, 0} {
		got, weights := build(t, shuffled, 100, budget, opts)
		if !equalCSR(contents(t, got), contents(t, want)) || !slices.Equal(weights.Sums, wantWeights.Sums) {
			t.Errorf("budget %d: the matrix changed", budget)
		}
	}
}

func TestStatsIgnoreStoredZeros(t *testing.T) {
	var b Builder
	succeed(t, b.Append(&CSR{2, 2, []int64{0, 1, 2}, []int32{0, 1}, []float32{1, 0}}))
	succeed(t, b.Append(&CSR{}))
	succeed(t, b.Append(&CSR{1, 5, []int64{0, 2}, []int32{3, 0}, []float32{-1, 1}}))
	if got, want := b.Stats(), (Stats{Rows: 3, Cols: 5, UsedCols: 2, NNZ: 3, Signed: true}); got != want || b.Used(1) || !b.Used(3) || b.Used(9) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	m, _, err := b.Finish(t.Context(), FinishOptions{Order: []int32{3, 7, 0}})
	succeed(t, err)
	if want := must(FromDense(3, 3, []float32{0, 0, 1, 0, 0, 0, -1, 0, 1})); !equalCSR(contents(t, m), want) || !m.Signed() || m.NNZ() != 3 {
		t.Errorf("got %+v, want %+v", contents(t, m), want)
	}
	if b.Append(&CSR{}) == nil {
		t.Error("a finished builder took rows")
	}
}

func TestFinishRefusesBadOrdersAndRepeats(t *testing.T) {
	finish := func(indices, order []int32) error {
		var b Builder
		succeed(t, b.Append(&CSR{2, 2, []int64{0, 0, 2}, indices, []float32{1, 1}}))
		_, _, err := b.Finish(t.Context(), FinishOptions{Order: order})
		return err
	}
	for _, order := range [][]int32{{0}, {0, 1, 1}, {0, 1, -1}} {
		if finish([]int32{0, 1}, order) == nil {
			t.Errorf("the order %v was accepted", order)
		}
	}
	wantRowError(t, finish([]int32{1, 1}, nil), 1)
}

func TestLoweringTheBudgetSpillsAtOnce(t *testing.T) {
	x, dir := mixedCSR(), t.TempDir()
	var b Builder
	succeed(t, b.SetBudget(1<<30, dir))
	succeed(t, b.Append(x))
	if b.file != nil {
		t.Error("spilled within the budget")
	}
	succeed(t, b.SetBudget(b.blocks[0].finalBytes(x.Cols), dir))
	if b.blocks[0].file != nil || b.blocks[1].file == nil {
		t.Error("only the first block should be in memory")
	}
	m, _, err := b.Finish(t.Context(), FinishOptions{Threads: 4})
	succeed(t, err)
	succeed(t, b.Close()) // leaves the file to m
	all := contents(t, must(NewMatrix(x)))
	if !equalCSR(contents(t, m), all) {
		t.Error("the matrix changed")
	}

	rows := []int{0, 5, blockRows - 1, blockRows, 2 * blockRows, x.Rows - 1, 5}
	picked := must(m.Select(t.Context(), rows))
	for n, i := range rows {
		gotIndices, gotValues := picked.Row(n)
		if indices, values := all.Row(i); !slices.Equal(gotIndices, indices) || !slices.Equal(gotValues, values) {
			t.Errorf("Select changed row %d", i)
		}
	}
	if _, err := m.Select(t.Context(), []int{x.Rows}); err == nil {
		t.Error("selected a row past the end")
	}
	succeed(t, m.Close())
}

func TestMissingSpillFolderIsNamed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "missing")
	var b Builder
	succeed(t, b.SetBudget(0, dir))
	if err := b.Append(randomCSR(1, blockRows, 4, evenly(0.2))); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v", err)
	}
}

func TestMalformedMatricesAreInputErrors(t *testing.T) {
	for name, x := range map[string]*CSR{
		"nil":             nil,
		"negative size":   {Rows: -1},
		"missing offsets": {Rows: 1, Cols: 1},
		"long offsets":    {1, 2, []int64{0, 2}, []int32{0}, []float32{1}},
		"falling offsets": {2, 2, []int64{0, 1, 0}, []int32{0}, []float32{1}},
		"ragged":          {1, 2, []int64{0, 1}, []int32{0, 1}, []float32{1}},
		"negative column": {1, 2, []int64{0, 1}, []int32{-1}, []float32{1}},
		"large column":    {1, 2, []int64{0, 1}, []int32{2}, []float32{1}},
		"unsorted":        {1, 2, []int64{0, 2}, []int32{1, 0}, []float32{1, 1}},
		"NaN":             {1, 2, []int64{0, 1}, []int32{0}, []float32{float32(math.NaN())}},
		"infinity":        {1, 2, []int64{0, 1}, []int32{0}, []float32{float32(math.Inf(-1))}},
	} {
		if _, err := NewMatrix(x); !fault.IsInput(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
