package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// AutoMethod, as FitOptions.Factor.Method, picks the method and the weighting from the data.
const AutoMethod factor.Method = "auto"

const (
	// Below this density, rows differ more in which columns they use than in their values.
	sparseShare = 0.1
	// Fewer columns than this are separate measurements, whatever their ranges.
	fewColumns = 50
	// More are too, if the widest has this many times the range of the median one.
	unlikeRanges = 4
	// Counts are mostly small: a row's largest is this many times the typical one, or the second if most are zero.
	heavyTail, sparseTail = 6, 2
	// An offset of this many times the columns' ranges leaves float32 too few digits for what varies.
	swampingOffset = 3
	// So does one value of this many times the rest.
	swampingValue = 1e4
	// Centres of embeddings need more components than a few clusters would give them.
	roomyRank = 64
	// Beyond this many, principal components of embeddings are mostly noise, and only cost time.
	ampleRank = 128
)

// rankRange is what AutoMethod holds the rank within. The zero value leaves it to the method.
type rankRange struct{ least, most int }

// forClusters is 0 where the method's own rank will do.
func (r rankRange) forClusters(k int) int {
	switch {
	case k < r.least:
		return r.least
	case k > r.most:
		return r.most
	}
	return 0
}

// kind is what the values look like. It is all that the choice of a method goes by.
type kind int

const (
	counts kind = iota
	measurements
	vectors
	intensities
)

// look is what choose learns of a matrix.
type look struct {
	kind
	sparse, signed bool
	columns        int
	// offset and wild report a common offset, or a few wild values, that would hide the clusters from a fit.
	offset, wild bool
}

func lookAt(builder *sparse.Builder, tfidf bool) (look, error) {
	stats := builder.Stats()
	density := float64(stats.NNZ) / (float64(stats.Rows) * float64(stats.UsedCols))
	l := look{sparse: tfidf || density < sparseShare, signed: stats.Signed, columns: stats.UsedCols}
	if tfidf || l.sparse && !l.signed {
		return l, nil
	}
	survey, err := builder.Survey()
	if err != nil {
		return l, err
	}
	var ranges, offsets []float64
	for j, low := range survey.Low {
		if usual := survey.High[j] - low; usual > 0 {
			ranges, offsets = append(ranges, usual), append(offsets, math.Abs(survey.Median[j]))
		}
	}
	if len(ranges) == 0 { // next to nothing varies
		ranges, offsets = []float64{survey.Typical}, []float64{0}
	}
	widest, farthest := slices.Max(ranges), max(slices.Max(survey.Median), -slices.Min(survey.Median))
	l.offset = median(offsets) > swampingOffset*widest
	l.wild = survey.Largest > swampingValue*max(widest, farthest)
	tail := min(survey.Peak, widest) / survey.Typical
	switch {
	case l.columns < fewColumns:
		l.kind = measurements
	case !l.signed && (density < 0.5 && tail >= sparseTail || density < 1 && survey.Whole && tail > heavyTail):
		l.kind = counts
	case widest > unlikeRanges*median(ranges):
		l.kind = measurements
	case l.signed || farthest > swampingOffset*widest:
		l.kind = vectors
	default:
		l.kind = intensities
	}
	return l, nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// suited is the method and weighting that suit the look, and the reason in words.
func (l look) suited() (factor.Method, sparse.Weighting, string) {
	switch l.kind {
	case counts:
		return factor.JNKM, sparse.Hellinger, "the values look like counts"
	case measurements:
		return factor.JVKS, sparse.Rescaled, "the columns look like separate measurements, each in its own unit"
	case intensities:
		return factor.JNKS, sparse.L2, "the rows are dense, nonnegative and on one scale, as images are"
	}
	return factor.JVKM, sparse.Centred, "the rows are vectors on one scale, as embeddings are"
}

// weightingFor suits a method that the user chose, and changes the data no more than it must.
func (l look) weightingFor(opts factor.Options, tfidf bool) sparse.Weighting {
	// With up to three features, rows of unit length would leave no room for distinct subspaces.
	unscaled := l.signed || opts.Method.VolMin() || opts.Method.Subspaces() && l.columns <= 3
	plainNMF := opts.Lambda != nil && *opts.Lambda == 0
	switch {
	case l.offset || l.wild && unscaled:
		return sparse.Centred
	case tfidf && !l.signed && !plainNMF && opts.Method == factor.JNKM:
		return sparse.Hellinger
	case unscaled:
		return sparse.None
	case l.sparse && !opts.Method.Subspaces():
		return sparse.NCut
	}
	return sparse.L2
}

// methodFor returns the method nearest to the one wanted whose cost has every term that opts sets.
func methodFor(opts factor.Options, wanted factor.Method) factor.Method {
	opts.Clusters = max(opts.Clusters, len(opts.SubspaceDims), 1)
	order := []factor.Method{wanted, factor.JNKM, factor.JNKS, factor.JVKM, factor.JVKS}
	if wanted.VolMin() {
		order = []factor.Method{wanted, factor.JVKS, factor.JNKM, factor.JNKS}
	}
	for _, opts.Method = range order {
		if opts.Validate() == nil {
			return opts.Method
		}
	}
	return wanted
}

// choose settles the method and the weighting of a matrix, and says what the user should know of them.
func (j *fitJob) choose(builder *sparse.Builder) error {
	l, err := lookAt(builder, j.TFIDF)
	if err != nil {
		return err
	}
	method, weighting, why := l.suited()
	opts, unset := &j.Factor, j.Factor.Method == ""
	if j.auto && unset {
		if opts.Method = methodFor(*opts, method); opts.Method.VolMin() == method.VolMin() {
			j.Weighting = cmp.Or(j.Weighting, weighting)
		}
		if opts.Method == factor.JVKM && opts.Rank == 0 {
			j.ranks = rankRange{min(roomyRank, l.columns/2, builder.Stats().Rows/4), min(ampleRank, l.columns+1)}
		}
		if opts.Method != method {
			why = fmt.Sprintf("%s with %s would suit the data, but its cost lacks a term that a flag sets", method, weighting)
		}
	}
	opts.Method = cmp.Or(opts.Method, factor.JNKM)
	given := j.Weighting != ""
	j.Weighting = cmp.Or(j.Weighting, l.weightingFor(*opts, j.TFIDF))

	switch {
	case j.auto && !unset:
		j.Observer.note("--method auto keeps %s with the weighting %s, as the earlier run had", opts.Method, j.Weighting)
	case j.auto:
		j.Observer.note("--method auto chose %s with the weighting %s: %s", opts.Method, j.Weighting, why)
	case unset && method != opts.Method:
		j.Observer.note("--method auto would choose %s with the weighting %s: %s", method, weighting, why)
	}
	switch {
	case !j.auto && !given && j.Weighting == sparse.Centred:
		j.Observer.note("using the weighting centred, as a common offset or a few wild values would hide the clusters")
	case l.signed && !opts.Method.VolMin():
		j.warn(negativesWarning(opts.Method) + "; if signs carry meaning, as in embeddings or standardised columns, --method jvkm or auto suits better")
	}
	return nil
}

func negativesWarning(method factor.Method) string {
	return "the input has negative values, which the nonnegative factors of " + string(method) + " treat as noise"
}

func checkWeighting(w sparse.Weighting, tfidf bool) error {
	if !slices.Contains([]sparse.Weighting{"", sparse.None, sparse.L2, sparse.NCut, sparse.Hellinger, sparse.Centred, sparse.Rescaled}, w) {
		return fault.Input("--weighting must be auto, none, l2, ncut, hellinger, centred or rescaled, not %q", w)
	}
	if tfidf && (w == sparse.Centred || w == sparse.Rescaled) {
		return fault.Input("--weighting %s is for measurements, and --tfidf for counts; leave out one of them", w)
	}
	return nil
}
