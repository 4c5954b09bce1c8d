// Package lowrank finds the leading singular vectors of a sparse.Matrix by
// randomized subspace iteration (Halko, Martinsson and Tropp).
package lowrank

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

const (
	oversampling = 4
	// A Gram matrix from float32 resolves no eigenvalue below this share of the largest.
	resolution = 1e-7
	chunkRows  = 512
)

// Result is X/Unit ≈ U·diag(Values)·Vᵀ. Components beyond X's rank are zero.
type Result struct {
	Values []float64
	// U and V are row-major with stride kernel.Pad(rank), filled up to whole panels.
	U, V []float32
	// Positive is the share of each column of U's squared norm that its positive entries hold.
	Positive []float64
}

// SVD finds rank components with the given number of passes, each a product with X and one with Xᵀ.
func SVD(ctx context.Context, x *sparse.Matrix, rank, passes, threads int, rng *rand.Rand) (*Result, error) {
	rows, cols := x.Dims()
	width := kernel.Pad(rank + oversampling)
	u, v := newTall(rows, width, threads), newTall(cols, width, threads)
	for i := range rows * width {
		u.data[i] = 2*rng.Float32() - 1
	}
	var values []float64
	var rotation []float32
	for range passes + 1 {
		if err := x.TransMul(ctx, threads, v.data, width, func(start int, dst []float32) { copy(dst, u.data[start*width:]) }); err != nil {
			return nil, err
		}
		v.orthonormalize()
		if err := x.Mul(ctx, threads, v.data, width, func(_, start int, product []float32) { copy(u.data[start*width:], product) }); err != nil {
			return nil, err
		}
		values, rotation = u.orthonormalize()
	}
	v.multiply(rotation)

	r := &Result{Values: values[:rank], U: u.leading(rank), V: v.leading(rank), Positive: make([]float64, rank)}
	for i := range rows {
		for f, value := range u.data[i*width:][:rank] {
			r.Positive[f] += float64(max(value, 0) * value)
		}
	}
	return r, nil
}

// tall is a row-major matrix of whole panels.
type tall struct {
	data                 []float32
	rows, width, threads int
}

func newTall(rows, width, threads int) *tall {
	rows = panel.Count(rows) * kernel.Lanes
	return &tall{data: kernel.Alloc(rows * width), rows: rows, width: width, threads: threads}
}

func (t *tall) eachChunk(visit func(worker, chunk int, rows []float32)) {
	parallel.For(t.threads, (t.rows+chunkRows-1)/chunkRows, func(worker, chunk int) {
		visit(worker, chunk, t.data[chunk*chunkRows*t.width:min((chunk+1)*chunkRows, t.rows)*t.width])
	})
}

// orthonormalize replaces t by its left singular vectors, and returns its singular values and right ones.
func (t *tall) orthonormalize() (values []float64, right []float32) {
	width := t.width
	sum := panel.NewSum(t.threads, width*width)
	sum.Reset(t.rows)
	t.eachChunk(func(worker, chunk int, rows []float32) {
		n := len(rows) / width
		kernel.Gram(sum.Part(worker), rows, width, width, n)
		sum.Done(worker, (chunk*chunkRows+n-1)/kernel.Lanes)
	})

	values, right = make([]float64, width), kernel.Alloc(width*width)
	whiten := kernel.Alloc(width * width)
	var eigen mat.EigenSym
	if eigen.Factorize(mat.NewSymDense(width, sum.Total()), true) {
		squares := eigen.Values(nil)
		slices.Reverse(squares)
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		for g := 0; g < width && squares[g] > resolution*squares[0]; g++ {
			values[g] = math.Sqrt(squares[g])
			for f := range width {
				value := vectors.At(f, width-1-g)
				right[f*width+g], whiten[f*width+g] = float32(value), float32(value/values[g])
			}
		}
	}
	t.multiply(whiten)
	return values, right
}

func (t *tall) multiply(square []float32) {
	scratch := make([][]float32, t.threads)
	t.eachChunk(func(worker, _ int, rows []float32) {
		if scratch[worker] == nil {
			scratch[worker] = kernel.Alloc(chunkRows * t.width)
		}
		kernel.MatMul(scratch[worker], t.width, rows, t.width, 1, square, t.width, len(rows)/t.width, t.width, t.width, false)
		copy(rows, scratch[worker])
	})
}

func (t *tall) leading(rank int) []float32 {
	stride := kernel.Pad(rank)
	kept := kernel.Alloc(t.rows * stride)
	for i := range t.rows {
		copy(kept[i*stride:][:rank], t.data[i*t.width:])
	}
	return kept
}
