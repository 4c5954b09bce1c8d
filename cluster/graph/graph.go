package graph

import "context"

// Graph is a symmetric weighted graph in compressed rows. Node i's edges are
// Offsets[i] to Offsets[i+1], and may include one to itself.
type Graph struct {
	Offsets []int64
	Targets []int32
	Weights []float32
}

// Nodes counts the nodes.
func (g *Graph) Nodes() int { return len(g.Offsets) - 1 }

func (g *Graph) edges(i int) ([]int32, []float32) {
	return g.Targets[g.Offsets[i]:g.Offsets[i+1]], g.Weights[g.Offsets[i]:g.Offsets[i+1]]
}

// Neighbours links each point to its count nearest others. A point's links weigh 1
// together, and fade to nothing at the distance of the next point, so that the graph
// changes smoothly with the data and suits dense and sparse regions alike.
func Neighbours(ctx context.Context, threads int, p Points, count int) (*Graph, error) {
	searched := min(count+1, p.Rows-1)
	count = min(count, searched)
	found, err := Nearest(ctx, threads, p, searched)
	if err != nil {
		return nil, err
	}
	// Equally distant neighbours share the weight, rather than rounding errors deciding.
	const slack = 1e-3
	links := make([]link, 0, 2*p.Rows*count)
	for i := range p.Rows {
		if count == 0 {
			break
		}
		list := found[i*searched:][:searched]
		reach := list[searched-1].Distance*(1+slack) + 1e-9
		var total float32
		for _, n := range list[:count] {
			total += reach - n.Distance
		}
		for _, n := range list[:count] {
			weight := (reach - n.Distance) / total
			links = append(links, link{int32(i), n.Index, weight}, link{n.Index, int32(i), weight})
		}
	}
	return fromLinks(p.Rows, links), nil
}

type link struct {
	from, to int32
	weight   float32
}

// fromLinks adds up repeated links.
func fromLinks(nodes int, links []link) *Graph {
	g := &Graph{Offsets: make([]int64, nodes+1), Targets: make([]int32, len(links)), Weights: make([]float32, len(links))}
	next := make([]int64, nodes+1)
	for _, l := range links {
		next[l.from+1]++
	}
	for i := range nodes {
		next[i+1] += next[i]
	}
	copy(g.Offsets, next)
	for _, l := range links {
		g.Targets[next[l.from]], g.Weights[next[l.from]] = l.to, l.weight
		next[l.from]++
	}
	return g.contract(identity(nodes), nodes)
}

// contract returns the graph between the parts that labels names.
func (g *Graph) contract(labels []int32, parts int) *Graph {
	room := min(len(g.Targets), parts*parts)
	c := &Graph{Offsets: make([]int64, 1, parts+1), Targets: make([]int32, 0, room), Weights: make([]float32, 0, room)}
	sums := newTally(parts)
	for _, part := range members(labels, parts) {
		for _, i := range part {
			targets, weights := g.edges(int(i))
			for e, j := range targets {
				sums.add(labels[j], weights[e])
			}
		}
		for _, other := range sums.seen {
			c.Targets, c.Weights = append(c.Targets, other), append(c.Weights, float32(sums.weight[other]))
		}
		c.Offsets = append(c.Offsets, int64(len(c.Targets)))
		sums.reset()
	}
	return c
}

// volumes returns the total weight of each node's edges.
func (g *Graph) volumes() []float64 {
	volumes := make([]float64, g.Nodes())
	for i := range volumes {
		_, weights := g.edges(i)
		for _, w := range weights {
			volumes[i] += float64(w)
		}
	}
	return volumes
}

// tally adds up positive weights by part, and remembers which parts have any.
type tally struct {
	weight []float64
	seen   []int32
}

func newTally(parts int) *tally { return &tally{weight: make([]float64, parts)} }

func (t *tally) add(part int32, weight float32) {
	if t.weight[part] == 0 {
		t.seen = append(t.seen, part)
	}
	t.weight[part] += float64(weight)
}

func (t *tally) reset() {
	for _, part := range t.seen {
		t.weight[part] = 0
	}
	t.seen = t.seen[:0]
}

func identity(n int) []int32 {
	labels := make([]int32, n)
	for i := range labels {
		labels[i] = int32(i)
	}
	return labels
}

// members lists the nodes of each part in ascending order.
func members(labels []int32, parts int) [][]int32 {
	sizes := make([]int, parts)
	for _, part := range labels {
		sizes[part]++
	}
	lists, free := make([][]int32, parts), make([]int32, len(labels))
	for part, size := range sizes {
		lists[part], free = free[:0:size], free[size:]
	}
	for i, part := range labels {
		lists[part] = append(lists[part], int32(i))
	}
	return lists
}

// renumber numbers the parts from 0 in order of appearance, and counts them.
// The old numbers must be below len(labels).
func renumber(labels []int32) int {
	numbers, parts := make([]int32, len(labels)), int32(0)
	for i, old := range labels {
		if numbers[old] == 0 {
			parts++
			numbers[old] = parts
		}
		labels[i] = numbers[old] - 1
	}
	return int(parts)
}
