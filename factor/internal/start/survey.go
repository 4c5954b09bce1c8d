package start

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"jfa-pipe/cluster/graph"
	"jfa-pipe/internal/panel"
	"jfa-pipe/internal/parallel"
	"jfa-pipe/sparse"
)

// So many of the best K get a closer look, which is too dear for all.
const shortlist = 10

// Rating says how well a number of clusters suits a sample.
type Rating struct {
	Score, RelativeError float64
}

// survey is what the ratings of all K share.
type survey struct {
	*sample
	rungs     []rung
	embedding graph.Embedding // of documents
	smoothed  *panel.Matrix   // points, after moving towards their neighbours
	flat      *panel.Matrix   // the rows in the few dimensions that they span, if the groups are subspaces of those
	seed      uint64
	scratch   [][]float32 // for each thread
}

// Survey rates each of ks, which ascend, by the best partition that it finds of one sample.
// Of r's shape it heeds only whether Dims is nil.
func Survey(ctx context.Context, x *sparse.Matrix, ks []int, r Request) ([]Rating, error) {
	s, err := newSurvey(ctx, x, ks, r)
	if err != nil {
		return nil, err
	}
	best, scores := make([]contest, len(ks)), make([]float64, len(ks))
	each := func(places []int, step func(c *contest, place int) error) error {
		return parallel.Try(ctx, s.threads, len(places), func(worker, n int) error {
			c := &best[places[n]]
			c.survey, c.k, c.scratch = s, ks[places[n]], &s.scratch[worker]
			return step(c, places[n])
		})
	}
	err = each(upTo(len(ks)), func(c *contest, place int) error {
		err := c.climbLadder(ctx)
		scores[place] = c.score
		r.Advance.by((candidatesShare + judgeShare) / float64(len(ks)))
		return err
	})
	if err != nil {
		return nil, err
	}
	leaders, refined := descendingOrder(scores)[:min(shortlist, len(ks))], make([]partition, len(ks)+1)
	err = each(leaders, func(c *contest, place int) error {
		err := c.refine(ctx)
		refined[place] = c.winner
		r.Advance.by(2 * basisShare / float64(len(leaders)))
		return err
	})
	if err != nil {
		return nil, err
	}
	rows, err := x.Select(ctx, s.rows)
	if err != nil {
		return nil, err
	}
	ratings := make([]Rating, len(ks))
	return ratings, each(upTo(len(ks)), func(c *contest, place int) error {
		c.mergeDown(refined[place+1])
		ratings[place] = Rating{c.score, errorOfMeans(rows, c.winner, c.scratch)}
		return nil
	})
}

// surveyShape returns the size of the sample for ks, and the K that its view should suit.
func surveyShape(x sparse.Stats, ks []int) (rows, middle int) {
	least, most := max(slices.Min(ks), 2), slices.Max(ks)
	middle = max(min(int(math.Round(math.Sqrt(float64(least*most)))), x.Rows/minRowsPerGroup), 1)
	return min(max(sampleSize(x, middle), rowsPerCluster*most), x.Rows), middle
}

func newSurvey(ctx context.Context, x *sparse.Matrix, ks []int, r Request) (_ *survey, err error) {
	rows, middle := surveyShape(StatsOf(x), ks)
	r.Clusters, r.Rank = middle, middle
	s := &survey{scratch: make([][]float32, r.Threads)}
	if s.sample, err = drawSampleOf(ctx, x, rows, r); err != nil {
		return nil, err
	}
	if r.Dims != nil && !r.VolMin && s.spectrum != nil {
		if rank := s.spectrum.evidentRank(); rank > 0 {
			s.flat = s.spectrum.scores().Panels(rank)
		}
	}
	s.spectrum, s.seed = nil, s.rng.Uint64()
	if s.graph == nil {
		return s, nil
	}
	if s.documents == nil {
		const steps = 8
		points := s.smooth(s.points, steps)
		s.smoothed = points.Panels(points.Dim)
	}
	return s, s.buildLadder(ctx, ks)
}

// rngFor gives each number of groups its own stream, so that the order of the work does not matter.
func (s *survey) rngFor(count int) *rand.Rand { return rand.New(rand.NewPCG(s.seed, uint64(count))) }

// SurveyBytes is the memory that Survey takes.
func SurveyBytes(x sparse.Stats, ks []int, r Request) int64 {
	rows, middle := surveyShape(x, ks)
	sample := sampleStats(x, rows)
	r.Clusters, r.Rank = slices.Max(ks), middle
	bytes := drawBytes(x.Rows) + viewBytes(sample, r) + consensusBytes(r.Clusters) + 4*int64(rows)*int64(len(ks)) + 8*sample.NNZ
	if !TextLike(sample) {
		bytes += spectrumBytes(sample, r)
	}
	return bytes
}
