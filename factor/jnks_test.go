package factor

import (
	"math/rand/v2"
	"slices"
	"testing"

	"jfa-pipe/cluster"
	"jfa-pipe/internal/synth"
	"jfa-pipe/sparse"
)

// flats describes k affine subspaces of one dimension within a nonnegative mixture of latent components.
type flats struct {
	rows, features, latent, k, dim int
	apart                          float64 // of their centres; at 0 all cross in one point
	noise                          float64
}

func (c flats) draw(t *testing.T, scale float64) (*sparse.CSR, []int32) {
	rng := rand.New(rand.NewPCG(1, 2))
	normal := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = rng.NormFloat64()
		}
		return values
	}
	w, frames := normal(c.features*c.latent), normal(c.k*(c.dim+1)*c.latent)
	x, truth := make([]float32, 0, c.rows*c.features), make([]int32, c.rows)
	for i := range truth {
		truth[i] = int32(i % c.k)
		h := slices.Repeat([]float64{float64(c.dim) + 1 + c.apart}, c.latent)
		for d := range c.dim + 1 {
			along := 2*rng.Float64() - 1
			if d == c.dim {
				along = c.apart
			}
			for f := range h {
				h[f] += along * frames[(i%c.k*(c.dim+1)+d)*c.latent+f]
			}
		}
		for j := range c.features {
			v := c.noise * rng.NormFloat64()
			for f := range h {
				v += h[f] * max(w[j*c.latent+f], 0)
			}
			x = append(x, float32(scale*v))
		}
	}
	return must(sparse.FromDense(c.rows, c.features, x))(t), truth
}

func TestJNKSFindsSubspacesAndTheirShape(t *testing.T) {
	for name, c := range map[string]flats{
		"crossing planes": {rows: 450, features: 20, latent: 5, k: 3, dim: 2, noise: 0.01},
		"crossing lines":  {rows: 300, features: 12, latent: 4, k: 3, dim: 1, noise: 0.01},
		"planes in 4-D":   {rows: 400, features: 12, latent: 4, k: 4, dim: 2, noise: 0.01},
		"many":            {rows: 1200, features: 60, latent: 20, k: 12, dim: 3, apart: 0.3, noise: 0.05},
		"beyond a sample": {rows: 13000, features: 16, latent: 6, k: 3, dim: 2, apart: 0.5, noise: 0.01},
	} {
		x, truth := c.draw(t, 1)
		r := fitCSR(t, x, Options{Method: JNKS, Clusters: c.k})
		s, accuracy := r.Model.Settings, cluster.Accuracy(truth, r.Labels)
		if accuracy < 0.95 || s.Rank > c.latent+1 || s.SubspaceDims[0] < c.dim || s.SubspaceDims[0] > c.dim+2 {
			t.Errorf("%s: accuracy %.3f at rank %d and dimension %d", name, accuracy, s.Rank, s.SubspaceDims[0])
		}
	}
}

func TestJNKSKeepsAGivenShape(t *testing.T) {
	x, _ := flats{rows: 200, features: 20, latent: 4, k: 2, dim: 1, apart: 1, noise: 0.01}.draw(t, 1)
	s := fitCSR(t, x, Options{Method: JNKS, Clusters: 2, Rank: 9, SubspaceDims: []int{1, 2}}).Model.Settings
	if s.Rank != 9 || !slices.Equal(slices.Sorted(slices.Values(s.SubspaceDims)), []int{1, 2}) {
		t.Errorf("rank %d, dimensions %v", s.Rank, s.SubspaceDims)
	}
}

func TestJNKSGivesTheLargerDimensionToTheClusterThatNeedsIt(t *testing.T) {
	x, truth := flats{rows: 300, features: 20, latent: 6, k: 2, dim: 3, apart: 1, noise: 0.01}.draw(t, 1)
	// Rows 0 and 2 span a line, onto which the rest of their cluster moves.
	_, from := x.Row(0)
	_, to := x.Row(2)
	for i := 4; i < x.Rows; i += 2 {
		_, row := x.Row(i)
		for j := range row {
			row[j] = from[j] + (to[j]-from[j])*float32(i)/float32(x.Rows)
		}
	}
	for _, dims := range [][]int{{1, 3}, {3, 1}} {
		r := fitCSR(t, x, Options{Method: JNKS, Clusters: 2, Rank: 6, SubspaceDims: dims})
		if accuracy, line := cluster.Accuracy(truth, r.Labels), r.Model.Settings.SubspaceDims[r.Labels[0]]; accuracy < 0.98 || line != 1 {
			t.Errorf("%v: accuracy %.3f, and the line got dimension %d", dims, accuracy, line)
		}
	}
}

func TestJNKSLabelsIgnoreScaleAndThreads(t *testing.T) {
	c := flats{rows: 900, features: 70, latent: 40, k: 5, dim: 4, apart: 0.2, noise: 2}
	x, _ := c.draw(t, 1)
	want := fitCSR(t, x, Options{Method: JNKS, Clusters: c.k, Threads: 1}).Labels
	for _, scale := range []float64{1, 1e-6, 1e6} {
		x, _ := c.draw(t, scale)
		if got := fitCSR(t, x, Options{Method: JNKS, Clusters: c.k, Threads: 3}).Labels; !slices.Equal(got, want) {
			t.Errorf("scale %g: labels agree to %.4f", scale, cluster.Accuracy(want, got))
		}
	}
}

func TestJNKSRecoversThePapersSubspaces(t *testing.T) {
	const trials = 8
	var accuracy float64
	var errors []float64
	for seed := range uint64(trials) {
		p := synth.Subspace(synth.PaperSubspaceModel(seed))
		r := fitCSR(t, p.CSR(), Options{Method: JNKS, Clusters: 2, Rank: 4, SubspaceDims: []int{2}})
		accuracy += cluster.Accuracy(p.Labels, r.Labels) / trials
		errors = append(errors, decibels(p.W, r.Model.Factors[0]))
	}
	if worst := slices.Max(errors); accuracy < 0.975 || worst > -14 {
		t.Errorf("accuracy %.3f, errors in W %.1f dB", accuracy, errors)
	}
}
