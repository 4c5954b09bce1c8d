package topics

import (
	"context"
	"math/rand/v2"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

func TestOnlyAPoorGroupingLosesToTheLatentOne(t *testing.T) {
	const k = 4
	x, truth := synth.NewCorpus(synth.CorpusModel{Topics: k, Length: 60, Terms: 2000, Seed: 1}).Documents(0, 600)
	if _, err := x.Weight(true, sparse.L2); err != nil {
		t.Fatal(err)
	}
	rng, docs := rand.New(rand.NewPCG(1, 1)), newDocuments(x)
	challenge := func(labels []int32) []int32 {
		kept, err := docs.challenge(context.Background(), 2, x, partition{labels, k}, rng)
		if err != nil {
			t.Fatal(err)
		}
		return kept
	}
	if accuracy := cluster.Accuracy(truth, challenge(truth)); accuracy != 1 {
		t.Errorf("the true grouping was changed, to accuracy %.3f", accuracy)
	}
	random := make([]int32, x.Rows)
	for i := range random {
		random[i] = rng.Int32N(k)
	}
	if accuracy := cluster.Accuracy(truth, challenge(random)); accuracy < 0.8 {
		t.Errorf("a random grouping gave way to one of accuracy %.3f", accuracy)
	}
}
