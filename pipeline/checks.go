package pipeline

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"jfa-pipe/cluster/prior"
	"jfa-pipe/pipeline/internal/audit"
	"jfa-pipe/sparse"
)

const (
	// A sample with fewer rows a cluster may miss structure that the whole input has.
	leastSampledMembers = 8
	mostListedClusters  = 5
)

// checkData raises the doubts that need no fit.
func (j *fitJob) checkData(ctx context.Context) error {
	if j.data.weights != nil && j.data.sample.x.Rows >= audit.LeastRows {
		j.checkShares()
	}
	return ctx.Err()
}

// checkClusters raises the doubts about a finished fit.
func (j *fitJob) checkClusters() {
	k, sample := j.result.Model.Settings.Clusters, j.data.sample
	if k == 1 {
		return
	}
	labels := pick(j.result.Labels, sample.rows)
	if empty, _ := unlabelled(labels); len(labels)-empty >= audit.LeastRows {
		j.checkCounter(labels, k)
		j.checkStructure(labels, k)
	}
	j.checkSizes(k)
}

func (j *fitJob) checkShares() {
	columns, share := audit.Dominant(j.data.sample.x, j.data.weights)
	if len(columns) == 0 {
		return
	}
	subject, them := "the column %s holds", "it"
	if len(columns) > 1 {
		subject, them = "the columns %s hold", "them"
	}
	remedy := "or else put the columns on one scale with --method jvks --weighting rescaled"
	if j.TFIDF || j.Weighting == sparse.Hellinger {
		remedy = "as you would an id or a stop word"
	} else if j.Weighting == sparse.NCut {
		remedy = "or else damp large counts with --tfidf or --log2"
	}
	j.doubt(dominantColumn, subject+" %.0f%% of what the fit sees, so the other columns hardly count; leave %s out of the features, %s",
		strings.Join(each(columns, j.columnName), " and "), math.Floor(100*share), them, remedy)
}

// checkCounter covers the weighting under which no column is large, but a meaningless one can still decide.
func (j *fitJob) checkCounter(labels []int32, k int) {
	if j.Weighting != sparse.Rescaled || slices.Contains(j.doubts, dominantColumn) {
		return
	}
	if column, found := audit.Counter(j.data.sample.x, len(j.result.Labels), labels, k); found {
		j.doubt(dominantColumn, "the clusters follow the column %s, which looks like a row number or a timestamp; leave it out of the features, with --id or --keep if you need it",
			j.columnName(column))
	}
}

func (j *fitJob) columnName(column int) string { return strconv.Quote(j.data.axes[0].label(column)) }

func (j *fitJob) checkStructure(labels []int32, k int) {
	x := j.data.sample.x
	if x.Rows < min(len(j.result.Labels), leastSampledMembers*k) || audit.Related(x) || !audit.Overlaps(x) || audit.Parted(x, labels, k) {
		return
	}
	remedy := "use more rows or more telling features"
	if !j.auto && j.data.tensor == nil && !j.TFIDF {
		remedy = "try --method auto, or " + remedy
	}
	j.doubt(noStructure, "the features are no more related than in noise, and no gap parts the clusters, so the clusters are probably arbitrary; "+
		"check with 'jfa-pipe inspect' that the right columns are read, then %s", remedy)
}

func (j *fitJob) checkSizes(k int) {
	sizes := prior.Sizes(j.result.Labels, k)
	if j.whole != nil {
		sizes = each(j.whole.Sizes, func(size int64) int { return int(size) })
	}
	tiny := audit.Tiny(sizes)
	if len(tiny) == 0 {
		return
	}
	listed := each(tiny[:min(len(tiny), mostListedClusters)], func(c int) string {
		return fmt.Sprintf("cluster %d has %s", j.run.numbers[c], count(sizes[c], "sample"))
	})
	if more := len(tiny) - len(listed); more > 0 {
		listed = append(listed, fmt.Sprintf("and %d more are as small", more))
	}
	j.doubt(tinyClusters, "%s; so few are likely outliers or a sign of too many clusters, so lower -k, or look at those samples and remove them if they are faulty",
		strings.Join(listed, ", "))
}
