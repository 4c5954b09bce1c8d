package audit

import (
	"context"
	"math"
	"slices"

	"jfa-pipe/cluster"
	"jfa-pipe/cluster/prior"
	"jfa-pipe/sparse"
)

const (
	// Gaps are sought in the few columns that the clusters explain best. In many, chance alone would part them.
	gapColumns = 12
	// A smaller cluster is too small to show a gap.
	leastMembers = 6
	// Gaps count if they part this share of the rows from the rest.
	leastParted = 0.1
	mostBlobs   = 64
)

// Parted reports whether gaps in the data part some of the k clusters from the others.
// labels has the cluster of each row of x, or -1.
func Parted(x *sparse.CSR, labels []int32, k int) bool {
	if parted(x, labels, k) {
		return true
	}
	if x.Cols > gapColumns {
		return false
	}
	// A method that goes by direction can miss the plain blobs of a narrow table.
	k = min(k, mostBlobs)
	blobs, err := cluster.KMeans(context.Background(), standardised(x), x.Cols, k, cluster.Options{Restarts: 2, MaxIter: 20, Threads: 1})
	return err == nil && parted(x, blobs.Labels, k)
}

func standardised(x *sparse.CSR) []float32 {
	means, squares := moments(x, newRand().Perm(x.Rows))
	points := make([]float32, x.Rows*x.Cols)
	for j, square := range squares {
		for i, v := range column(x, j) {
			if square > 0 {
				points[i*x.Cols+j] = float32((v - means[j]) / math.Sqrt(square))
			}
		}
	}
	return points
}

func parted(x *sparse.CSR, labels []int32, k int) bool {
	groups := slices.DeleteFunc(prior.Members(labels, k), func(rows []int) bool { return len(rows) < leastMembers })
	clouds := project(x, groups)
	// Grow islands of clusters that touch.
	var all, biggest int
	for len(clouds) > 0 {
		island, size := []cloud{clouds[0]}, 0
		clouds = clouds[1:]
		for n := 0; n < len(island); n++ {
			size += len(island[n].points)
			clouds = slices.DeleteFunc(clouds, func(other cloud) bool {
				touches := !gapBetween(island[n], other)
				if touches {
					island = append(island, other)
				}
				return touches
			})
		}
		all, biggest = all+size, max(biggest, size)
	}
	return float64(all-biggest) >= leastParted*float64(x.Rows)
}

type point [gapColumns]float64

// cloud is a cluster's rows, in units of the spread within clusters.
type cloud struct {
	centre point
	points []point
}

func project(x *sparse.CSR, groups [][]int) []cloud {
	clouds := make([]cloud, len(groups))
	for g, rows := range groups {
		clouds[g].points = make([]point, len(rows))
	}
	shares, kept := explained(x, groups), 0
	for _, j := range largest(shares, 4*gapColumns) {
		// Among so many columns, chance explains this much of the best.
		if chance := (float64(len(groups)) + 4*math.Log(float64(x.Cols))) / float64(x.Rows); kept == gapColumns || shares[j] < min(2*chance, 0.8) {
			break
		}
		values := column(x, j)
		if x.Cols > fewColumns && stepped(values) {
			continue
		}
		var within float64
		for g, rows := range groups {
			var mean float64
			for _, i := range rows {
				mean += values[i]
			}
			mean /= float64(len(rows))
			for _, i := range rows {
				within += (values[i] - mean) * (values[i] - mean)
			}
			clouds[g].centre[kept] = mean
		}
		spread := max(math.Sqrt(within), 1e-6*(slices.Max(values)-slices.Min(values)))
		for g, rows := range groups {
			clouds[g].centre[kept] /= spread
			for n, i := range rows {
				clouds[g].points[n][kept] = values[i] / spread
			}
		}
		kept++
	}
	return clouds
}

// stepped reports whether a few values fill much of a column, as with flags and counts, which have gaps even in noise.
func stepped(values []float64) bool {
	counts, ties := map[float64]int{}, 0
	for _, v := range values {
		ties += counts[v]
		counts[v]++
	}
	return 8*ties > len(values)*(len(values)-1)/2
}

// gapBetween reports whether, on the line through two centres, rows are clearly under half as dense midway as at either.
func gapBetween(a, b cloud) bool {
	var line point
	var length float64
	for f := range line {
		line[f] = b.centre[f] - a.centre[f]
		length += line[f] * line[f]
	}
	if length == 0 {
		return false
	}
	var near [3]float64 // a's centre, the middle, b's centre
	for _, points := range [][]point{a.points, b.points} {
		for n := range points {
			var t float64
			for f := range line {
				t += (points[n][f] - a.centre[f]) * line[f] / length
			}
			for place := range near {
				if math.Abs(t-float64(place)/2) < 1.0/6 {
					near[place]++
				}
			}
		}
	}
	peak, valley := min(near[0], near[2]), near[1]
	return 2*valley < peak && peak-valley > 2.4*math.Sqrt(peak+valley)
}
