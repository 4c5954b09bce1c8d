package factor

import (
	"context"
	"math/rand/v2"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/lowrank"
)

// This file holds what starts learn from a rough SVD of X.

const (
	// The graph's components come from a few more singular vectors, as the last ones are rough.
	surveyRank   = graph.EmbedDim + 12
	surveyPasses = 2
)

func (s *state) survey(ctx context.Context, rng *rand.Rand) (*lowrank.Result, error) {
	return lowrank.SVD(ctx, s.matrix(), surveyRank, surveyPasses, s.threads, rng)
}

// scoresOf returns some rows in the space of the singular vectors.
func scoresOf(svd *lowrank.Result, rows []int) graph.Points {
	points, stride := graph.NewPoints(len(rows), len(svd.Values)), kernel.Pad(len(svd.Values))
	for n, i := range rows {
		for f, value := range svd.Values {
			points.Row(n)[f] = svd.U[i*stride+f] * float32(value)
		}
	}
	return points
}

// surveyedRank is the evidentRank of those singular values that a matrix of X's size can have.
func (s *state) surveyedRank(singular []float64) int {
	return evidentRank(singular[:min(len(singular), rankLimit(s.settings.Method, s.data.sizes()))], s.squaredNorm)
}

// evidentRank counts the singular values before their last fall to a level floor
// that holds little of the data, or to nothing. It is 0 if they show no such fall.
func evidentRank(singular []float64, squaredNorm float64) (rank int) {
	const fall, level, little, nothing = 2, 1.5, 0.05, 1e-3
	left := squaredNorm
	for f := 0; f+1 < len(singular) && singular[f] > nothing*singular[0]; f++ {
		left -= singular[f] * singular[f]
		next := singular[f+1]
		floor := next <= nothing*singular[0] || f+2 < len(singular) && next < level*singular[f+2]
		if f > 0 && singular[f] > fall*next && floor && left < little*squaredNorm {
			rank = f + 1
		}
	}
	return rank
}

// fallsAfter reports whether the singular values drop to a level floor after the k-th, or after
// the next, which outliers may account for. Unlike evidentRank it allows much noise.
func fallsAfter(singular []float64, k int) bool {
	const fall, level = 1.5, 1.2
	return k+3 < len(singular) && singular[k-1] > fall*singular[k+1] && singular[k+1] < level*singular[k+3]
}

// restartAt empties s and gives it, and the restarts after it, another rank.
func (s *state) restartAt(rank int) {
	s.settings.Rank = rank
	*s = *newState(s.problem)
}
