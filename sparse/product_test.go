package sparse

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"

	"jfa-pipe/internal/kernel"
)

func referenceProducts(x *CSR, unit float64, w, h []float32, stride int) (xw, xth []float64) {
	xw, xth = make([]float64, x.Rows*stride), make([]float64, x.Cols*stride)
	for i := range x.Rows {
		indices, values := x.Row(i)
		for e, j := range indices {
			v := float64(values[e]) / unit
			for f := range stride {
				xw[i*stride+f] += v * float64(w[int(j)*stride+f])
				xth[int(j)*stride+f] += v * float64(h[i*stride+f])
			}
		}
	}
	return xw, xth
}

func TestProductsEqualReference(t *testing.T) {
	for _, c := range []struct {
		rows, cols int
		share      float64
	}{{0, 3, 1}, {3, 0, 1}, {1, 1, 1}, {5, 4, 0}, {63, 9, 0.1}, {65, 201, 0.9}, {513, 3000, 0.01}, {1100, 130, 0.2}} {
		x := randomCSR(1, c.rows, c.cols, evenly(c.share))
		m := must(NewMatrix(x))
		for _, stride := range []int{16, 32, 48, 112, 144} {
			w, h := randomFactor(x.Cols, stride), randomFactor(x.Rows, stride)
			wantXW, wantXtH := referenceProducts(x, m.Unit(), w, h, stride)
			xw, xth := products(t, m, 3, w, h, stride)
			near(t, "XW", xw, wantXW, 1e-5)
			near(t, "X'H", xth, wantXtH, 1e-5)
		}
	}
}

func TestProductsKeepTheirBits(t *testing.T) {
	const stride = 16
	x := mixedCSR()
	w, h := randomFactor(x.Cols, stride), randomFactor(x.Rows, stride)
	first := must(NewMatrix(x))
	if first.blocks[0].isDense || !first.blocks[1].isDense || !slices.ContainsFunc(first.blocks, func(b *block) bool { return b.entries == 0 }) {
		t.Fatal("the test needs sparse and dense blocks")
	}
	wantXW, wantXtH := products(t, first, 1, w, h, stride)
	xw, xth := referenceProducts(x, first.Unit(), w, h, stride)
	near(t, "XW", wantXW, xw, 1e-5)
	near(t, "X'H", wantXtH, xth, 1e-4)

	for _, c := range []struct {
		threads, batch int
		budget         int64
	}{{2, 1000, -1}, {7, 77, 0}, {3, x.Rows, 2 << 20}} {
		m, _ := build(t, x, c.batch, c.budget, FinishOptions{Threads: c.threads})
		if spilled := m.Spilled() > 0; spilled != (c.budget >= 0) || c.budget > 0 && m.blocks[0].file != nil {
			t.Errorf("%+v: spilled %d bytes", c, m.Spilled())
		}
		var both sync.WaitGroup
		for range 2 {
			both.Go(func() {
				if xw, xth := products(t, m, c.threads, w, h, stride); !slices.Equal(xw, wantXW) || !slices.Equal(xth, wantXtH) {
					t.Errorf("%+v: the products changed", c)
				}
			})
		}
		both.Wait()
	}
}

func TestSparseAndDenseBlocksGiveTheSameBits(t *testing.T) {
	const stride = 48
	x := randomCSR(2, 700, 210, evenly(0.6))
	dense := must(NewMatrix(x))
	x.Cols *= 10
	thin := must(NewMatrix(x))
	if !dense.blocks[0].isDense || thin.blocks[0].isDense {
		t.Fatal("the test needs a dense and a sparse matrix")
	}
	w, h := randomFactor(x.Cols, stride), randomFactor(x.Rows, stride)
	xw, xth := products(t, dense, 2, w, h, stride)
	thinXW, thinXtH := products(t, thin, 2, w, h, stride)
	if !slices.Equal(xw, thinXW) || !slices.Equal(xth, thinXtH[:len(xth)]) {
		t.Error("the products differ")
	}

	// This is how new rows are labelled.
	succeed(t, (&Weights{Unit: dense.Unit()}).Apply(x))
	alone := make([]float32, len(xw))
	kernel.SparseMul(alone, stride, x.Offsets, x.Indices, x.Values, w)
	if !slices.Equal(xw, alone) {
		t.Error("rows multiplied outside the matrix differ")
	}
}

func TestProductsReportMisuseAndCancellation(t *testing.T) {
	m := must(NewMatrix(randomCSR(1, 100, 20, evenly(0.1))))
	both := func(ctx context.Context, n, stride int) []error {
		return []error{
			m.Mul(ctx, 2, make([]float32, n), stride, func(int, int, []float32) {}),
			m.TransMul(ctx, 2, make([]float32, n), stride, func(int, []float32) {}, nil),
		}
	}
	if errs := slices.Concat(both(t.Context(), 319, 16), both(t.Context(), 320, 8), both(t.Context(), 320, 0)); slices.Contains(errs, nil) {
		t.Errorf("a bad factor was accepted: %v", errs)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, err := range both(cancelled, 320, 16) {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v after cancelling", err)
		}
	}
	succeed(t, m.Close())
	if slices.Contains(both(t.Context(), 320, 16), nil) {
		t.Error("a closed matrix was multiplied")
	}
}
