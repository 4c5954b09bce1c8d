package report

import (
	"math"
	"slices"
)

const (
	treeRow = 28 // pixels; style.css has the same
	// Where the root and the leaves lie, in percent of the drawing's width.
	rootAt, leavesAt = 3, 100
)

// tree shows how the clusters nest. Its root is on the left and its leaves are a list on the right.
type tree struct {
	Leaves []*cluster
	Joints []*branch
	Height int
}

// branch is a cluster, or the joint of two branches.
type branch struct {
	X           float64 // in percent
	Y           int
	Parts       []*branch
	First, Last int // its places among the leaves
	Clusters    int
	Rows        int

	leaf   *cluster
	height float64
}

// newTree returns nil for fewer than three clusters, which can nest in only one way.
func newTree(clusters []*cluster, squaredDistances [][]float64) *tree {
	if len(clusters) < 3 {
		return nil
	}
	t, root := &tree{Height: treeRow * len(clusters)}, joinByWard(clusters, squaredDistances)
	t.place(root, max(root.height, math.SmallestNonzeroFloat32))
	return t
}

// joinByWard joins the two nearest branches until one is left, and uses up the distances.
// Each cluster counts once whatever its size, or the small ones would all join first.
func joinByWard(clusters []*cluster, d [][]float64) *branch {
	branches, open := make([]*branch, len(clusters)), sequence(len(clusters))
	for k, c := range clusters {
		branches[k] = &branch{leaf: c, Clusters: 1, Rows: c.Size}
	}
	for len(open) > 1 {
		a, b, least := open[0], open[1], math.Inf(1)
		for place, i := range open {
			for _, j := range open[place+1:] {
				if d[i][j] < least {
					a, b, least = i, j, d[i][j]
				}
			}
		}
		first, second := branches[a], branches[b]
		open = slices.DeleteFunc(open, func(k int) bool { return k == b })
		for _, k := range open {
			if k != a {
				na, nb, nk := float64(first.Clusters), float64(second.Clusters), float64(branches[k].Clusters)
				d[a][k] = ((na+nk)*d[a][k] + (nb+nk)*d[b][k] - nk*least) / (na + nb + nk)
				d[k][a] = d[a][k]
			}
		}
		branches[a] = &branch{
			Parts: []*branch{first, second}, height: math.Sqrt(max(least, 0)),
			Clusters: first.Clusters + second.Clusters, Rows: first.Rows + second.Rows,
		}
	}
	return branches[open[0]]
}

func (t *tree) place(b *branch, tallest float64) {
	b.X = math.Round(10*(leavesAt-(leavesAt-rootAt)*b.height/tallest)) / 10
	b.First, b.Last = len(t.Leaves), len(t.Leaves)+b.Clusters-1
	if b.leaf != nil {
		b.Y, t.Leaves = treeRow*b.First+treeRow/2, append(t.Leaves, b.leaf)
		return
	}
	t.Joints = append(t.Joints, b)
	for _, part := range b.Parts {
		t.place(part, tallest)
	}
	b.Y = (b.Parts[0].Y + b.Parts[1].Y) / 2
}
