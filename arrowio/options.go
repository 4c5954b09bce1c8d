package arrowio

import "io"

// Options says how to read the input. The zero value detects the layout.
type Options struct {
	// Indices and Values name the two lists of the sparse-lists layout.
	Indices, Values string
	// Features names one vector column, or the columns of a wide table as
	// names and patterns such as "px*".
	Features []string
	// Row, Col and Value name the columns of the long layout; Slab makes it a tensor.
	Row, Col, Slab, Value string
	// Prefer is the layout of an earlier run. When no field above is set, it
	// is tried before detection, provided that the input has its columns.
	Prefer *Layout

	// ID names the sample key. The default is a column called id, the pandas
	// index, the Row key, and failing those the row number.
	ID string
	// Truth and Keep name columns that are handed over beside the matrix.
	Truth string
	Keep  []string
	// Vocab is the path of a file that names indexed features.
	Vocab string

	// NullAsZero reads a null inside a vector or a wide table as zero.
	NullAsZero bool
	// Grouped promises that long input holds the entries of a sample next to
	// each other, so that it can be streamed. A key that comes back is an error.
	Grouped bool
	// SkipIDCheck turns off the search for repeated ids.
	SkipIDCheck bool
	// Wanted keeps a stream of ever new features from filling memory. Once
	// 131,072 features have columns, a further one gets a column only if Wanted
	// accepts it; the others' values are dropped and counted in a warning. A
	// term's index is -1. It is called from another goroutine.
	Wanted func(index int64, name string) bool

	// Threads limits the decoding goroutines; 0 means all cores.
	Threads int
	// GatherBytes limits the entries of long input held in memory; the rest
	// waits in temporary files. 0 means no limit.
	GatherBytes int64
	// TempDir holds those files, and Parquet that arrives on a pipe. The
	// default is the system's. No file outlives the process.
	TempDir string
	// Stdin is what the input "-" reads; the default is os.Stdin.
	Stdin io.Reader
}

// namesLayout reports whether the caller chose the feature columns.
func (o *Options) namesLayout() bool {
	return len(o.Features) > 0 || o.Indices+o.Values+o.Row+o.Col+o.Slab+o.Value != ""
}
