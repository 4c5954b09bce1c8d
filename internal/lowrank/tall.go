package lowrank

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
)

const (
	// A Gram matrix from float32 resolves no eigenvalue below this share of the largest.
	resolution = 1e-7
	// Nor does it tell a column from the earlier ones by less than this share of its squared length.
	independence = 1e-5
	chunkRows    = 512
)

// Tall is a row-major matrix of whole panels, whose Width is a multiple of 16.
type Tall struct {
	Data          []float32
	Width         int
	rows, threads int
	scratch       [][]float32
}

// NewTall returns a zero matrix whose methods use the given number of threads.
func NewTall(rows, width, threads int) *Tall {
	rows = panel.Count(rows) * kernel.Lanes
	return &Tall{Data: kernel.Alloc(rows * width), Width: width, rows: rows, threads: threads, scratch: make([][]float32, threads)}
}

// Row shares t's storage.
func (t *Tall) Row(i int) []float32 { return t.Data[i*t.Width:][:t.Width] }

func (t *Tall) eachChunk(visit func(worker, chunk int, rows []float32)) {
	parallel.For(t.threads, (t.rows+chunkRows-1)/chunkRows, func(worker, chunk int) {
		visit(worker, chunk, t.Data[chunk*chunkRows*t.Width:min((chunk+1)*chunkRows, t.rows)*t.Width])
	})
}

func (t *Tall) gram() []float64 {
	sum := panel.NewSum(t.threads, t.Width*t.Width)
	sum.Reset(t.rows)
	t.eachChunk(func(worker, chunk int, rows []float32) {
		n := len(rows) / t.Width
		kernel.Gram(sum.Part(worker), rows, t.Width, t.Width, n)
		sum.Done(worker, (chunk*chunkRows+n-1)/kernel.Lanes)
	})
	return sum.Total()
}

// GramSchmidt makes each column a unit vector at right angles to the earlier ones,
// or zero if it lies in their span.
func (t *Tall) GramSchmidt() {
	width, gram := t.Width, t.gram()
	// Row f of lower is that of the Gram matrix's Cholesky factor, and row f of inverse that of its inverse.
	lower, inverse := make([]float64, width*width), make([]float64, width*width)
	whiten := kernel.Alloc(width * width)
	for f := range width {
		row, mix := lower[f*width:][:f], inverse[f*width:][:f+1]
		for g := range row {
			row[g] = (gram[f*width+g] - floats.Dot(row[:g], lower[g*width:][:g])) * inverse[g*width+g]
		}
		left := gram[f*width+f] - floats.Dot(row, row)
		if left <= independence*gram[f*width+f] {
			continue
		}
		mix[f] = 1
		for g, along := range row {
			floats.AddScaled(mix[:g+1], -along, inverse[g*width:][:g+1])
		}
		floats.Scale(1/math.Sqrt(left), mix)
		for g, value := range mix {
			whiten[g*width+f] = float32(value)
		}
	}
	t.multiply(whiten)
}

// orthonormalize replaces t by its left singular vectors, and returns its singular values and right ones.
func (t *Tall) orthonormalize() (values []float64, right []float32) {
	width := t.Width
	values, right = make([]float64, width), kernel.Alloc(width*width)
	whiten := kernel.Alloc(width * width)
	var eigen mat.EigenSym
	if eigen.Factorize(mat.NewSymDense(width, t.gram()), true) {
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

func (t *Tall) multiply(square []float32) {
	t.eachChunk(func(worker, _ int, rows []float32) {
		if t.scratch[worker] == nil {
			t.scratch[worker] = kernel.Alloc(chunkRows * t.Width)
		}
		kernel.MatMul(t.scratch[worker], t.Width, rows, t.Width, 1, square, t.Width, len(rows)/t.Width, t.Width, t.Width, false)
		copy(rows, t.scratch[worker])
	})
}

// leading keeps the first rank columns, moving them together in place. It ends t.
func (t *Tall) leading(rank int) []float32 {
	stride := kernel.Pad(rank)
	for i := range t.rows {
		row := t.Data[i*stride:][:stride]
		copy(row[:rank], t.Row(i))
		clear(row[rank:])
	}
	return t.Data[:t.rows*stride]
}
