package novelty

import (
	"errors"
	"math"
	"slices"

	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

// Novel is the novelty above which a row counts as novel.
const Novel = 0.99

const (
	// A row with more than this share of unknown features is stranger than any without.
	mostlyUnknown = 0.5
	strangest     = 1e6
	// A score is taken less this share of its cluster's usual one. All of it would excuse the members of a junk cluster.
	clusterShare = 0.5
	// A cluster's figures count as known from this many rows on; with fewer they lean on those of all rows.
	fewRows = 10
)

// Scale turns the evidence about a row into its novelty. It is safe for concurrent use.
type Scale struct {
	ordinary    Evidence
	directional bool
	terms       *terms // nil unless the rows are sparse

	misfitWeight, surpriseWeight float64
	usual                        []float64 // what each cluster's scores are lowered by
	inOrder, scores              []float32 // of the ordinary rows: as they come, and ascending
}

// Rows are placed rows.
type Rows struct {
	Labels []int32
	Misfit []float32
	H      factor.Dense
	// X holds their known features. Unknown lists each row's others, by any numbering and with -1
	// for those that have no number. A tensor has neither, and training rows have only a count of others in Dropped.
	X       *sparse.CSR
	Unknown [][]int32
	Dropped []int32
}

// New checks a stored record against the model, which was fitted on so many rows and features.
func New(r *Record, settings factor.Settings, rows, features int) (*Scale, error) {
	within := func(values []int32, from, to int) bool {
		return len(values) > 0 && int(slices.Min(values)) >= from && int(slices.Max(values)) < to
	}
	if !within(r.Ordinary.Cluster, -1, settings.Clusters) {
		return nil, errors.New("it names a cluster that the run lacks")
	}
	var t *terms
	if u := r.Usage; u != nil {
		if !within(u.Cluster, 0, settings.Clusters) || !within(u.Feature, 0, features) || !within(u.Rows, 1, rows+1) {
			return nil, errors.New("the counts of terms do not suit the run")
		}
		t = newTerms(u, settings.Clusters, features, rows)
	} else if r.Ordinary.H.Cols != settings.Rank {
		return nil, errors.New("its columns do not suit the rank")
	}
	return newScale(r.Ordinary, settings, t), nil
}

func newScale(e Evidence, settings factor.Settings, t *terms) *Scale {
	s := &Scale{ordinary: e, directional: settings.Directional(), terms: t, misfitWeight: 1, usual: make([]float64, settings.Clusters)}
	if t != nil { // The two kinds of evidence get an equal say.
		s.misfitWeight = 1 / e.deviation(func(i int) float64 { return s.logMisfit(e.Misfit[i]) })
		s.surpriseWeight = 1 / e.deviation(func(i int) float64 { return float64(e.Surprise[i]) })
	}
	means, _ := e.byCluster(settings.Clusters, func(i int) float64 { return s.blend(e.Misfit[i], e.Surprise[i]) })
	for k, mean := range means {
		s.usual[k] = clusterShare * mean
	}
	for i, k := range e.Cluster {
		s.inOrder = append(s.inOrder, s.score(k, e.Misfit[i], e.Surprise[i], e.Unknown[i]))
	}
	s.scores = slices.Sorted(slices.Values(s.inOrder))
	return s
}

func (s *Scale) ordinaryNovelty(i int) float32 { return s.rank(s.inOrder[i]) }

// logMisfit evens out the misfits, which span orders of magnitude; a share does so at both ends.
func (s *Scale) logMisfit(misfit float32) float64 {
	const leastExplained = 1e-3
	odds := max(float64(misfit), math.SmallestNonzeroFloat32)
	if s.directional {
		odds /= 1 - float64(misfit) + leastExplained
	}
	return math.Log(odds)
}

func (s *Scale) blend(misfit, surprise float32) float64 {
	return s.misfitWeight*s.logMisfit(misfit) + s.surpriseWeight*float64(surprise)
}

func (s *Scale) score(k int32, misfit, surprise, unknown float32) float32 {
	switch {
	case k < 0:
		return 2 * strangest
	case unknown > mostlyUnknown:
		return strangest * (1 + unknown)
	}
	return float32(s.blend(misfit, surprise) - s.usual[k])
}

// rank is the share of the ordinary rows with a lower score.
func (s *Scale) rank(score float32) float32 {
	lower, _ := slices.BinarySearch(s.scores, score)
	return float32(lower) / float32(len(s.scores))
}

// Rate writes the novelty of each row.
func (s *Scale) Rate(dst []float32, rows Rows) {
	for i, k := range rows.Labels {
		misfit := rows.Misfit[i]
		var surprise, share float32
		if k >= 0 && rows.X != nil {
			indices, _ := rows.X.Row(i)
			var unknown int32
			if rows.Unknown != nil {
				unknown = int32(len(rows.Unknown[i]))
			} else if rows.Dropped != nil {
				unknown = rows.Dropped[i]
			}
			if share = float32(unknown) / float32(int(unknown)+len(indices)); s.directional {
				misfit += float32((1 - misfit) * share)
			}
			if s.terms != nil {
				surprise = s.terms.surprise(k, indices, unknown)
			}
		}
		dst[i] = s.rank(s.score(k, misfit, surprise, share))
	}
}

// deviation is the standard deviation of a value over the rows that are in a cluster, but never 0.
func (e Evidence) deviation(value func(i int) float64) float64 {
	const least = 0.01
	var n, sum, squares float64
	for i, k := range e.Cluster {
		if k >= 0 {
			v := value(i)
			n, sum, squares = n+1, sum+v, squares+v*v
		}
	}
	n = max(n, 1)
	return math.Sqrt(max(squares/n-sum*sum/(n*n), least*least))
}

// byCluster returns each cluster's mean of a value, drawn towards that of all, and how many rows it rests on.
func (e Evidence) byCluster(clusters int, value func(i int) float64) (means, rows []float64) {
	means, rows = make([]float64, clusters), make([]float64, clusters)
	var sum, all float64
	for i, k := range e.Cluster {
		if k >= 0 {
			v := value(i)
			means[k], rows[k], sum, all = means[k]+v, rows[k]+1, sum+v, all+1
		}
	}
	for k := range means {
		rows[k] += fewRows
		means[k] = (means[k] + fewRows*sum/max(all, 1)) / rows[k]
	}
	return means, rows
}
