package report

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

const (
	neighbourCount  = 12
	layoutEpochs    = 150
	repellersPerTie = 3
	startRadius     = 4
	longestMove     = 2
)

type point struct{ x, y float32 }

func (p point) squaredDistance(q point) float32 { return (p.x-q.x)*(p.x-q.x) + (p.y-q.y)*(p.y-q.y) }

// flatten lays vectors out in the plane so that neighbours stay close. Starting
// from the principal components, which alone would pile up most of many
// clusters, it lets each point attract its nearest neighbours and repel random
// others, in the manner of LargeVis and UMAP. The result is repeatable.
func flatten(vectors [][]float32) []point {
	random := rand.New(rand.NewPCG(2, 2))
	x := standardised(vectors)
	points := principalPlane(x, random)
	neighbours := nearestNeighbours(x, min(neighbourCount, (x.Rows+7)/8, x.Rows-1))
	for epoch := range layoutEpochs {
		rate := 0.5 * (1 - float32(epoch)/layoutEpochs)
		for i, near := range neighbours {
			p := &points[i]
			for _, j := range near {
				q := &points[j]
				pull := rate / (1 + p.squaredDistance(*q))
				dx, dy := pull*(q.x-p.x), pull*(q.y-p.y)
				p.x, p.y, q.x, q.y = p.x+dx, p.y+dy, q.x-dx, q.y-dy
				for range repellersPerTie {
					other := points[random.IntN(len(points))]
					d := p.squaredDistance(other)
					push := 2 * rate / ((0.01 + d) * (1 + d))
					p.x += max(-longestMove, min(longestMove, push*(p.x-other.x)))
					p.y += max(-longestMove, min(longestMove, push*(p.y-other.y)))
				}
			}
		}
	}
	return points
}

// standardised centres the vectors and scales them together to at most 1.
func standardised(vectors [][]float32) blas64.General {
	n, rank := len(vectors), len(vectors[0])
	mean, largest := make([]float64, rank), math.SmallestNonzeroFloat32
	for _, v := range vectors {
		for f, value := range v {
			mean[f] += float64(value) / float64(n)
			largest = max(largest, math.Abs(float64(value)))
		}
	}
	x := blas64.General{Rows: n, Cols: rank, Stride: rank, Data: make([]float64, 0, n*rank)}
	for _, v := range vectors {
		for f, value := range v {
			x.Data = append(x.Data, (float64(value)-mean[f])/largest)
		}
	}
	return x
}

func newVector(n int) blas64.Vector { return blas64.Vector{N: n, Inc: 1, Data: make([]float64, n)} }

// principalPlane projects on the two leading components, found by power
// iteration, and adds a little noise so that equal rows can move apart.
func principalPlane(x blas64.General, random *rand.Rand) []point {
	const iterations, noise = 20, 0.05
	scores, direction := [2]blas64.Vector{newVector(x.Rows), newVector(x.Rows)}, newVector(x.Cols)
	for axis, score := range scores {
		for i := range score.Data {
			score.Data[i] = random.NormFloat64()
		}
		for range iterations {
			blas64.Gemv(blas.Trans, 1, x, score, 0, direction)
			blas64.Gemv(blas.NoTrans, 1, x, direction, 0, score)
			if axis == 1 {
				blas64.Axpy(-blas64.Dot(score, scores[0]), scores[0], score)
			}
			blas64.Scal(1/max(blas64.Nrm2(score), 1e-20), score)
		}
	}
	points, radius := make([]point, x.Rows), startRadius*math.Sqrt(float64(x.Rows))
	for i := range points {
		points[i].x = float32(radius*scores[0].Data[i] + noise*random.NormFloat64())
		points[i].y = float32(radius*scores[1].Data[i] + noise*random.NormFloat64())
	}
	return points
}

func nearestNeighbours(x blas64.General, count int) [][]int {
	row := func(i int) blas64.Vector { return blas64.Vector{N: x.Cols, Inc: 1, Data: x.Data[i*x.Stride:]} }
	squares, products := make([]float64, x.Rows), newVector(x.Rows)
	for i := range squares {
		squares[i] = blas64.Dot(row(i), row(i))
	}
	neighbours := make([][]int, x.Rows)
	for i := range neighbours {
		blas64.Gemv(blas.NoTrans, 2, x, row(i), 0, products)
		var nearest leaders
		// Searching onwards from i keeps equal rows from all choosing the same few.
		for step := 1; step < x.Rows; step++ {
			j := (i + step) % x.Rows
			nearest.offer(count, j, float32(products.Data[j]-squares[j]))
		}
		neighbours[i] = nearest.rows
	}
	return neighbours
}
