package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/pipeline/internal/novelty"
	"jfa-pipe/sparse"
)

// What a fit holds besides the entries of X and the factors, in bytes.
const (
	mebibyte     = 1 << 20
	processBytes = 48 * mebibyte // the program, the writers and room for the garbage collector
	// Reading and weighting need scratch for each entry until their buffers are full.
	scratchBytes      = 64 * mebibyte
	scratchEntryBytes = 48
	// A block has at least so many rows, however long they are.
	blockRows, blockEntryBytes = 512, 32
	// readerBytes of the limit pay for each decoding thread beyond the first two.
	readerBytes      = 128 * mebibyte
	rowBytes         = 4  // its norm
	featureBytes     = 96 // name, index and weights
	tensorEntryBytes = 64 // as read, and arranged for each mode
)

// planInterval is how many rows and entries are read between plans, so that tiny batches stay cheap.
const planInterval = 1 << 17

// memoryPlan divides FitOptions.MemoryLimit between what must stay in memory and
// the entries, which may go to disk.
type memoryPlan struct {
	opts     *FitOptions
	clusters []int
	ranks    rankRange
	// rows and entries are what the footers promise, or 0.
	rows    int
	entries int64
	// gathered is what the reader holds of long input, and pages what its decoder holds.
	gathered, pages int64
	// seen describes the rows read so far.
	seen sparse.Stats
}

func newMemoryPlan(opts *FitOptions, clusters []int) *memoryPlan {
	return &memoryPlan{opts: opts, clusters: clusters}
}

// limitReader keeps the reader's buffers to a small share of the limit.
func (p *memoryPlan) limitReader() {
	if read, limit := &p.opts.Read, p.opts.MemoryLimit; limit > 0 {
		read.GatherBytes = cmp.Or(read.GatherBytes, limit/8)
		// A limit that not even the program fits is no fault of the kept columns.
		read.KeepBytes = cmp.Or(read.KeepBytes, max(limit, processBytes)/2)
		read.Threads = min(read.Threads, 2+int(limit/readerBytes))
	}
}

func (p *memoryPlan) tempDir() string { return cmp.Or(p.opts.Read.TempDir, os.TempDir()) }

// carriedBudget is what the ids and kept columns may take before they go to disk.
func (p *memoryPlan) carriedBudget() int64 { return p.opts.MemoryLimit / 16 }

// spillDir is where the placed rows go, or empty if they are a small share of the limit.
func (p *memoryPlan) spillDir(rows int) string {
	opts := p.factorOptions(rows)
	if limit := p.opts.MemoryLimit; limit == 0 || placedBytes(rows, opts) <= limit/8 {
		return ""
	}
	return p.tempDir()
}

// expect notes the input's size, so that a job that cannot fit fails before reading.
func (p *memoryPlan) expect(reader *arrowio.Reader) {
	source := reader.Source()
	p.entries, p.pages = max(source.Entries, 0), source.PageBytes
	kind := reader.Layout().Kind
	if kind == arrowio.KindLong || kind == arrowio.KindText {
		p.gathered = p.opts.Read.GatherBytes
	}
	if kind != arrowio.KindLong {
		p.rows = int(max(source.Rows, 0))
	}
}

// share gives builder what is left for entries, given what has been read so far.
func (p *memoryPlan) share(builder *sparse.Builder, reader *arrowio.Reader, data *dataset) error {
	limit, read := p.opts.MemoryLimit, data.carried.rows
	if limit <= 0 {
		return nil
	}
	rows := max(read, p.rows)
	p.seen = builder.Stats()
	p.entries = max(p.entries, p.seen.NNZ)
	if need := p.need(rows, reader.Features().Len(), data); need <= limit {
		// Streaming a little more costs little; being killed for a low estimate costs the job.
		margin := limit / 16
		return builder.SetBudget(max(limit-need-margin, 0), p.opts.Read.TempDir)
	}
	if read == 0 && p.rows > 0 {
		return nil // The rank and the start depend on the data, so the next plan can name a limit that holds.
	}
	// No footer gave the number of samples, so the rest is counted to say what is needed.
	for p.rows == 0 && read > 0 {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		rows, p.entries = rows+batch.X.Rows, p.entries+int64(len(batch.X.Values))
	}
	what := count(rows, "row")
	if rows == 0 {
		what = "even a few rows"
	}
	return p.refuse(p.need(rows, reader.Features().Len(), data), what)
}

// need is the memory that a fit takes with all of its entries on disk.
func (p *memoryPlan) need(rows, features int, data *dataset) int64 {
	carried, labels := 8*int64(rows), int64(0)
	if read := data.carried.rows; read > 0 {
		labels = 4 * int64(len(data.truth.classes)+len(data.rare)) * int64(rows) / int64(read)
		if carried = data.carried.held * int64(rows) / int64(read); data.carried.shelf != nil {
			carried = p.carriedBudget()
		}
	}
	carried = min(carried, p.carriedBudget()) + labels
	entries := p.entries
	if p.seen.Rows > 0 { // The footers count zeros too.
		entries = min(entries, 2*p.seen.NNZ*int64(rows)/int64(p.seen.Rows))
	}
	longRows := blockEntryBytes * p.seen.NNZ * int64(min(rows, blockRows)) / int64(max(p.seen.Rows, 1))
	scratch := max(min(scratchBytes, scratchEntryBytes*entries), longRows) + p.gathered
	if p.pages > scratchBytes/4 { // which covers those of a few columns
		scratch = max(longRows, min(scratchBytes, scratchEntryBytes*entries)/2) + p.gathered + p.pages
	}
	// The scratch is free again before the factors exist.
	return processBytes + carried + rowBytes*int64(rows) + featureBytes*int64(features) + max(scratch, p.factorBytes(rows, features))
}

// checkTensor refuses a tensor that is too large, since tensors do not spill.
func (p *memoryPlan) checkTensor(entries int64, dims [3]int) error {
	keys := dims[0] + dims[1] + dims[2]
	rows := dims[sampleMode(p.opts.Factor.ClusterModes)]
	need := processBytes + tensorEntryBytes*max(entries, 0) + featureBytes*int64(keys) + p.factorBytes(rows, keys-rows)
	if p.opts.MemoryLimit > 0 && need > p.opts.MemoryLimit {
		return p.refuse(need, "a tensor of "+count(entries, "value"))
	}
	return nil
}

// factorOptions are those of the largest fit.
func (p *memoryPlan) factorOptions(rows int) factor.Options {
	opts := p.opts.Factor
	opts.Clusters = slices.Max(p.clusters)
	opts.Rank = cmp.Or(p.ranks.forClusters(opts.Clusters), opts.Rank)
	// A number that the data cannot hold gets its own error later.
	opts.Clusters, opts.Rank = max(1, min(opts.Clusters, rows)), min(opts.Rank, rows)
	return opts
}

func (p *memoryPlan) factorBytes(rows, features int) int64 {
	opts := p.factorOptions(rows)
	opts.SpillDir = p.spillDir(rows)
	nnz := float64(p.seen.NNZ) / float64(max(p.seen.Rows, 1)) * float64(rows)
	x := sparse.Stats{Rows: rows, UsedCols: features, NNZ: int64(nnz), Signed: p.seen.Signed}
	bytes := max(factor.MemoryNeeded(x, opts), resultBytes(x, opts)+novelty.Bytes(x, opts.Clusters))
	if len(p.clusters) > 1 {
		bytes = max(bytes, factor.ScoringMemoryNeeded(x, p.clusters, opts))
	}
	return bytes + sampleBytes(x)
}

// resultBytes is what a finished fit holds: H and W, and a few numbers for each row.
func resultBytes(x sparse.Stats, opts factor.Options) int64 {
	placed := placedBytes(x.Rows, opts)
	if opts.SpillDir != "" && factor.IteratedRows(x, opts) < x.Rows {
		placed = 4 * int64(x.Rows)
	}
	return 4*int64(cmp.Or(opts.Rank, opts.Clusters))*int64(x.UsedCols) + placed
}

func placedBytes(rows int, opts factor.Options) int64 {
	return int64(4*cmp.Or(opts.Rank, opts.Clusters)+32) * int64(rows)
}

func (p *memoryPlan) refuse(need int64, what string) error {
	// More features may yet turn up, and the advice should hold when they do.
	advice := need + need/8 + 16*mebibyte
	// Not a lower rank: the start at a rank under K takes more memory, and finds worse clusters.
	other := "lower -k, or fit a sample and apply its model to all rows"
	if p.pages > need/4 {
		other = "or write smaller row groups, or one column of vectors"
	}
	limit := mebibytes(p.opts.MemoryLimit)
	if p.opts.MemoryLimit < mebibyte { // most likely a size without its unit
		limit = count(p.opts.MemoryLimit, "byte")
	}
	return memoryError{fault.Input("fitting %s at -k %d needs about %s of memory, but the limit is %s; raise --memory-limit (by default the container's or machine's memory), %s",
		what, slices.Max(p.clusters), mebibytes(advice), limit, other)}
}

// ErrMemoryLimit matches the error of a fit that needs more than FitOptions.MemoryLimit.
var ErrMemoryLimit = errors.New("the memory limit is too low")

type memoryError struct{ error }

func (e memoryError) Unwrap() error        { return e.error }
func (e memoryError) Is(target error) bool { return target == ErrMemoryLimit }

// mebibytes rounds up, in a form that --memory-limit reads.
func mebibytes(bytes int64) string { return fmt.Sprintf("%dMiB", (bytes+mebibyte-1)/mebibyte) }
