package start

import (
	"math/rand/v2"
	"testing"
)

// A prototype of low rank lies a little off its cluster's mean, which alone must not make the cluster new.
func TestTheBulkOfAClusterIsNoNewTopic(t *testing.T) {
	const size, strays = 200, 20
	for offset, want := range map[float32]bool{0.5: false, 8: true} {
		rng := rand.New(rand.NewPCG(1, 2))
		rows, prototypes, labels := newTable(2*size, 3), newTable(3, 2), make([]int32, 2*size)
		prototypes.row(0)[1] = 10
		for i := range 2 * size {
			row := rows.row(i)
			for j := range row {
				row[j] = float32(0.1 * rng.NormFloat64())
			}
			switch {
			case i >= size:
				row[0], labels[i] = row[0]+10, 1
			case i < strays:
				row[1] += 8
			default:
				row[2] += offset
			}
		}
		x, err := rows.sparse()
		if err != nil {
			t.Fatal(err)
		}
		c := newCensus(x, labels, prototypes, false)
		c.proof = forPoints
		if g := c.bestGroup([][]int{upTo(size)[strays:]}, false, 1); (g.standing == newTopic) != want {
			t.Errorf("%v from its prototype, the group stands at %d", offset, g.standing)
		}
	}
}
