package cluster

import (
	"math"
	"math/rand/v2"
	"testing"
)

// NMI and ARI are scikit-learn's values.
func TestScores(t *testing.T) {
	for _, c := range []struct {
		truth, labels      []int32
		accuracy, nmi, ari float64
	}{
		{[]int32{0, 0, 0, 1, 1, 1, 2, 2, 2, 2}, []int32{1, 1, 0, 0, 0, 0, 2, 2, 2, 1}, 0.8, 0.6180656462921543, 0.4318181818181818},
		{[]int32{0, 0, 1, 1}, []int32{0, 1, 0, 1}, 0.5, 0, -0.5},
		{[]int32{0, 0, 0, 1, 1, 1}, []int32{-1, -1, 0, 1, 1, 1}, 4.0 / 6, 0.8132898335036761, 0.7058823529411765},
		{[]int32{5, 5, 9, 9, 7, 7}, []int32{0, 0, 0, 0, 1, 1}, 4.0 / 6, 0.7336804366512113, 0.4444444444444444},
		{[]int32{0, -1, 1, -1}, []int32{3, 3, 2, 0}, 1, 1, 1},
		{[]int32{4, 4}, []int32{0, 0}, 1, 1, 1},
		{[]int32{-1}, []int32{0}, 0, 0, 0},
	} {
		accuracy, nmi, ari := Accuracy(c.truth, c.labels), NMI(c.truth, c.labels), ARI(c.truth, c.labels)
		if !(math.Abs(accuracy-c.accuracy)+math.Abs(nmi-c.nmi)+math.Abs(ari-c.ari) < 1e-12) {
			t.Errorf("%v against %v: %v, %v, %v", c.labels, c.truth, accuracy, nmi, ari)
		}
	}
}

// mostRight tries every matching of the classes from class on to the clusters not yet taken.
func mostRight(counts *[6][6]int, class, taken int) (most int) {
	for c := 0; class < 6 && c < 6; c++ {
		if taken&(1<<c) == 0 {
			most = max(most, counts[class][c]+mostRight(counts, class+1, taken|1<<c))
		}
	}
	return most
}

func TestAccuracyFindsTheBestMatching(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		classes, clusters := 1+rng.Int32N(6), 1+rng.Int32N(6)
		truth, labels := make([]int32, 40), make([]int32, 40)
		var counts [6][6]int
		for i := range truth {
			truth[i], labels[i] = rng.Int32N(classes), rng.Int32N(clusters)
			counts[truth[i]][labels[i]]++
		}
		if got, want := Accuracy(truth, labels), float64(mostRight(&counts, 0, 0))/40; got != want {
			t.Fatalf("%v against %v: %v, not %v", labels, truth, got, want)
		}
	}
}
