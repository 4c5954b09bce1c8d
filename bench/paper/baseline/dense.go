package baseline

import (
	"math"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/mat"

	"jfa-pipe/internal/kernel"
)

// dense is a matrix laid out for the kernels: rows are padded with zeros to
// the vector width, and their number to whole panels.
type dense struct {
	rows, cols, stride int
	data               []float32
}

func newDense(rows, cols int) *dense {
	stride, panels := kernel.Pad(cols), (rows+kernel.Lanes-1)/kernel.Lanes
	return &dense{rows: rows, cols: cols, stride: stride, data: kernel.Alloc(panels * kernel.Lanes * stride)}
}

func denseFrom(rows, cols int, at func(i, j int) float64) *dense {
	m := newDense(rows, cols)
	for i := range rows {
		for j := range cols {
			m.data[i*m.stride+j] = float32(at(i, j))
		}
	}
	return m
}

func randomDense(rows, cols int, draw func() float64) *dense {
	return denseFrom(rows, cols, func(int, int) float64 { return draw() })
}

func (m *dense) row(i int) []float32 { return m.data[i*m.stride:][:m.cols] }

func (m *dense) at(i, j int) float64 { return float64(m.data[i*m.stride+j]) }

func (m *dense) clone() *dense {
	out := newDense(m.rows, m.cols)
	copy(out.data, m.data)
	return out
}

func (m *dense) transposed() *dense {
	return denseFrom(m.cols, m.rows, func(i, j int) float64 { return m.at(j, i) })
}

func (m *dense) firstColumns(cols int) *dense { return denseFrom(m.rows, cols, m.at) }

func (m *dense) packed() []float32 {
	out := make([]float32, 0, m.rows*m.cols)
	for i := range m.rows {
		out = append(out, m.row(i)...)
	}
	return out
}

func (m *dense) float64s() *mat.Dense {
	out := mat.NewDense(m.rows, m.cols, nil)
	out.Apply(func(i, j int, _ float64) float64 { return m.at(i, j) }, out)
	return out
}

// setProduct stores a·b in m and returns m.
func (m *dense) setProduct(a, b *dense) *dense {
	kernel.MatMul(m.data, m.stride, a.data, a.stride, 1, b.data, b.stride, a.rows, b.stride, a.cols, false)
	return m
}

func (m *dense) times(b *dense) *dense { return newDense(m.rows, b.cols).setProduct(m, b) }

// cross returns mᵀ·b.
func (m *dense) cross(b *dense) *dense {
	out := newDense(m.cols, b.cols)
	kernel.MatMul(out.data, out.stride, m.data, 1, m.stride, b.data, b.stride, m.cols, b.stride, m.rows, false)
	return out
}

func vector(values []float32) blas32.Vector {
	return blas32.Vector{N: len(values), Inc: 1, Data: values}
}

// addScaled adds scale·b to m.
func (m *dense) addScaled(scale float64, b *dense) {
	blas32.Axpy(float32(scale), vector(b.data), vector(m.data))
}

// dot is the sum of the elementwise product, accumulated in float64.
func (m *dense) dot(b *dense) float64 {
	const run = 256 // short enough for float32 to keep its digits
	sum := 0.0
	for i := 0; i < len(m.data); i += run {
		sum += float64(blas32.Dot(vector(m.data[i:i+run]), vector(b.data[i:i+run])))
	}
	return sum
}

func (m *dense) columnNorms() []float64 {
	norms := make([]float64, m.cols)
	for i := range m.rows {
		for j, v := range m.row(i) {
			norms[j] += float64(v) * float64(v)
		}
	}
	for j, square := range norms {
		norms[j] = math.Sqrt(square)
	}
	return norms
}

// scaleColumns multiplies column j by factors[j] to the given power, and
// leaves it alone where the factor is zero.
func (m *dense) scaleColumns(factors []float64, power float64) {
	scales := make([]float32, m.cols)
	for j, factor := range factors {
		scales[j] = 1
		if factor > 0 {
			scales[j] = float32(math.Pow(factor, power))
		}
	}
	for i := range m.rows {
		row := m.row(i)
		for j, scale := range scales {
			row[j] *= scale
		}
	}
}

// moveScaleTo gives m unit columns and multiplies their norms into other's.
func (m *dense) moveScaleTo(other *dense) {
	norms := m.columnNorms()
	m.scaleColumns(norms, -1)
	other.scaleColumns(norms, 1)
}

func (m *dense) normaliseRows() {
	for i := range m.rows {
		if norm := blas32.Nrm2(vector(m.row(i))); norm > 1e-30 {
			blas32.Scal(1/norm, vector(m.row(i)))
		}
	}
}

// eigen decomposes the symmetric matrix m, largest eigenvalue first.
func (m *dense) eigen() (values []float64, vectors *dense, err error) {
	n := m.rows
	var decomposition mat.EigenSym
	if !decomposition.Factorize(mat.NewSymDense(n, m.float64s().RawMatrix().Data), true) {
		return nil, nil, errEigen
	}
	ascending, columns := decomposition.RawValues(), decomposition.RawQ()
	for j := range n {
		values = append(values, ascending[n-1-j])
	}
	return values, denseFrom(n, n, func(i, j int) float64 { return columns.At(i, n-1-j) }), nil
}

// orthonormalised returns a basis of m's columns. Where they are dependent the
// basis has zero columns.
func (m *dense) orthonormalised() (*dense, error) {
	m = m.clone()
	m.scaleColumns(m.columnNorms(), -1)
	values, vectors, err := m.cross(m).eigen()
	if err != nil {
		return nil, err
	}
	return m.times(whiten(vectors, values, m.cols)), nil
}

// whiten divides the first count eigenvectors of a Gram matrix by the roots of
// their eigenvalues, and zeroes those that are only rounding error.
func whiten(vectors *dense, values []float64, count int) *dense {
	return denseFrom(vectors.rows, count, func(i, j int) float64 {
		if values[j] <= 1e-6*values[0] {
			return 0
		}
		return vectors.at(i, j) / math.Sqrt(values[j])
	})
}
