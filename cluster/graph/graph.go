package graph

import (
	"slices"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// Graph is symmetric, with positive weights. Row i holds node i's edges, in no order.
type Graph struct {
	sparse.CSR
	Degrees []float32
}

// Link joins each row to its neighbours, at the weights that weigh writes for its list.
// The weights of a mutual pair add up, and a weight of 0 makes no edge.
func (found Neighbours) Link(weigh func(weights []float32, list []Neighbour)) *Graph {
	nodes, count := len(found), len(found[0])
	weights, starts := make([]float32, nodes*count), make([]int, nodes+1)
	for i, list := range found {
		weigh(weights[i*count:][:count], list)
		for _, n := range list {
			starts[n.Index+1]++
		}
	}
	for i := range nodes {
		starts[i+1] += starts[i]
	}
	inbound, next := make([]int32, len(weights)), slices.Clone(starts) // places in weights, by target
	for at := range weights {
		target := found[at/count][at%count].Index
		inbound[next[target]] = int32(at)
		next[target]++
	}

	b := newBuilder(nodes, 2*len(weights))
	for i, list := range found {
		for e, n := range list {
			b.add(n.Index, weights[i*count+e])
		}
		for _, at := range inbound[starts[i]:starts[i+1]] {
			b.add(at/int32(count), weights[at])
		}
		b.endNode()
	}
	return b.Graph
}

// Bytes is the memory that Link takes, and that one copy of its Graph takes too.
func Bytes(nodes, count int) int64 { return int64(nodes) * int64(40*count+48) }

// builder makes a Graph one node at a time.
type builder struct {
	*Graph
	place []int // where the edge to each node last went
}

func newBuilder(nodes, room int) builder {
	edges := sparse.CSR{Cols: nodes, Offsets: make([]int64, 1, nodes+1), Indices: make([]int32, 0, room), Values: make([]float32, 0, room)}
	return builder{&Graph{CSR: edges}, slices.Repeat([]int{-1}, nodes)}
}

// add adds weight to the present node's edge to j.
func (b builder) add(j int32, weight float32) {
	if weight <= 0 {
		return
	}
	if b.place[j] < int(b.Offsets[b.Rows]) {
		b.place[j] = len(b.Values)
		b.Indices, b.Values = append(b.Indices, j), append(b.Values, 0)
	}
	b.Values[b.place[j]] += weight
}

func (b builder) endNode() {
	var degree float32
	for _, weight := range b.Values[b.Offsets[b.Rows]:] {
		degree += weight
	}
	b.Rows, b.Offsets, b.Degrees = b.Rows+1, append(b.Offsets, int64(len(b.Values))), append(b.Degrees, degree)
}

// Select returns the graph between the given nodes.
func (g *Graph) Select(nodes []int) *Graph {
	numbers := slices.Repeat([]int32{-1}, g.Rows)
	for n, i := range nodes {
		numbers[i] = int32(n)
	}
	selected := newBuilder(len(nodes), len(g.Values))
	for _, i := range nodes {
		others, weights := g.Row(i)
		for e, j := range others {
			if numbers[j] >= 0 {
				selected.add(numbers[j], weights[e])
			}
		}
		selected.endNode()
	}
	return selected.Graph
}

// Reach counts, for each node, the nodes that paths lead to from it, itself included.
func (g *Graph) Reach() []int {
	reach := make([]int, g.Rows)
	for root := range reach {
		if reach[root] > 0 {
			continue
		}
		reach[root] = 1
		component := []int32{int32(root)}
		for n := 0; n < len(component); n++ {
			others, _ := g.Row(int(component[n]))
			for _, j := range others {
				if reach[j] == 0 {
					reach[j], component = 1, append(component, j)
				}
			}
		}
		for _, i := range component {
			reach[i] = len(component)
		}
	}
	return reach
}

// Between adds up the weight of the edges from each of parts parts to each.
func (g *Graph) Between(labels []int32, parts int) [][]float64 {
	sums := slices.Collect(slices.Chunk(make([]float64, parts*parts), parts))
	for i, part := range labels[:g.Rows] {
		others, weights := g.Row(i)
		for e, j := range others {
			sums[part][labels[j]] += float64(weights[e])
		}
	}
	return sums
}

// Agreement is the share of each node's weight that goes to nodes with its own label.
func (g *Graph) Agreement(labels []int32) []float32 {
	shares := make([]float32, g.Rows)
	for i := range shares {
		others, weights := g.Row(i)
		for e, j := range others {
			if labels[j] == labels[i] {
				shares[i] += weights[e] / g.Degrees[i]
			}
		}
	}
	return shares
}

// Smooth returns the points after each has moved, steps times over, to the mean of its neighbours.
func (g *Graph) Smooth(p Points, steps int) Points {
	walk := slices.Clone(g.Values)
	for i, degree := range g.Degrees {
		for e := g.Offsets[i]; e < g.Offsets[i+1]; e++ {
			walk[e] /= degree
		}
	}
	from, to := NewPoints(p.Rows, p.Dim), NewPoints(p.Rows, p.Dim)
	copy(from.Data, p.Data)
	for range steps {
		kernel.SparseMul(to.Data, kernel.Pad(p.Dim), g.Offsets, g.Indices, walk, from.Data)
		for i, degree := range g.Degrees {
			if degree == 0 {
				copy(to.Row(i), from.Row(i))
			}
		}
		from, to = to, from
	}
	return from
}
