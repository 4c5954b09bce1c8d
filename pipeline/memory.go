package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/kernel"
	"jfa-pipe/sparse"
)

// What a fit holds besides the entries of X and the factors, in bytes.
const (
	mebibyte     = 1 << 20
	processBytes = 48 * mebibyte // the program, the writers and room for the garbage collector
	// Reading and weighting need scratch for each entry until their buffers are full.
	scratchBytes      = 64 * mebibyte
	scratchEntryBytes = 48
	// readerBytes of the limit pay for each decoding thread beyond the first two.
	readerBytes      = 128 * mebibyte
	rowBytes         = 12 // offsets and norms
	featureBytes     = 96 // name, index and weights
	tensorEntryBytes = 64 // as read, and arranged for each mode
)

// planInterval is how many rows and entries are read between plans, so that tiny batches stay cheap.
const planInterval = 1 << 17

// memoryPlan divides FitOptions.MemoryLimit between what must stay in memory and
// the entries, which may go to disk.
type memoryPlan struct {
	opts      *FitOptions
	clusters  []int
	leastRank int
	// rows and entries are what the footers promise, or 0.
	rows    int
	entries int64
	// gathered is what the reader holds of long input.
	gathered int64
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
		read.Threads = min(read.Threads, 2+int(limit/readerBytes))
	}
}

// expect notes the input's size, so that a job that cannot fit fails before reading.
func (p *memoryPlan) expect(reader *arrowio.Reader) {
	source := reader.Source()
	p.entries = max(source.Entries, 0)
	if reader.Layout().Kind == arrowio.KindLong {
		p.gathered = p.opts.Read.GatherBytes
	} else {
		p.rows = int(max(source.Rows, 0))
	}
}

// share gives builder what is left for entries, given what has been read so far.
func (p *memoryPlan) share(builder *sparse.Builder, reader *arrowio.Reader, data *dataset) error {
	limit, read := p.opts.MemoryLimit, data.id.Len()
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
	carried := 8 * int64(rows)
	if read := data.id.Len(); read > 0 {
		carried = data.id.Bytes() + 4*int64(len(data.truth.classes))
		for _, column := range data.keep {
			carried += column.Bytes()
		}
		carried = int64(float64(carried) / float64(read) * float64(rows))
	}
	scratch := min(scratchBytes, scratchEntryBytes*p.entries) + p.gathered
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

func (p *memoryPlan) factorBytes(rows, features int) int64 {
	opts := p.opts.Factor
	opts.Clusters = slices.Max(p.clusters)
	if opts.Clusters < p.leastRank {
		opts.Rank = p.leastRank
	}
	// A number that the data cannot hold gets its own error later.
	opts.Clusters, opts.Rank = max(1, min(opts.Clusters, rows)), min(opts.Rank, rows)
	nnz := float64(p.seen.NNZ) / float64(max(p.seen.Rows, 1)) * float64(rows)
	bytes := factor.MemoryNeeded(sparse.Stats{Rows: rows, UsedCols: features, NNZ: int64(nnz), Signed: p.seen.Signed}, opts)
	if len(p.clusters) > 1 { // The best fit so far is held too, and the rows that are scored.
		bytes += 14 * min(scoredEntries, int64(nnz))
		bytes += 4 * int64(rows+2*features) * int64(kernel.Pad(max(opts.Rank, opts.Clusters))+4)
	}
	return bytes
}

func (p *memoryPlan) refuse(need int64, what string) error {
	// More features may yet turn up, and the advice should hold when they do.
	advice := need + need/8 + 16*mebibyte
	return fault.Input("fitting %s at -k %d needs about %s of memory, but the limit is %s; raise --memory-limit (by default the container's or machine's memory), or lower --rank",
		what, slices.Max(p.clusters), mebibytes(advice), mebibytes(p.opts.MemoryLimit))
}

// mebibytes rounds up, in a form that --memory-limit reads.
func mebibytes(bytes int64) string { return fmt.Sprintf("%dMiB", (bytes+mebibyte-1)/mebibyte) }
